# TriBITS looks for this file and TPLsList.cmake at the top of an extra repository.
tribits_repository_define_packages(pcgrr . PT)
