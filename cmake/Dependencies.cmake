# Read by TriBITS.
tribits_package_define_dependencies(
  LIB_REQUIRED_PACKAGES Teuchos Tpetra Belos Ifpack2
  LIB_OPTIONAL_PACKAGES Stratimikos ThyraTpetraAdapters Xpetra MueLu
  LIB_REQUIRED_TPLS MPI)
