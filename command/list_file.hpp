// A Teuchos parameter list from a file in XML or YAML.
#ifndef PCGRR_COMMAND_LIST_FILE_HPP
#define PCGRR_COMMAND_LIST_FILE_HPP

#include <Teuchos_ParameterList.hpp>
#include <string>

namespace command {

// Throws if a number has anything after it, where Teuchos would read up to there.
Teuchos::ParameterList readList(const char* path);

// All of the text, which may have Fortran's exponent. Else they throw, and name the key.
double realFrom(const std::string& key, const std::string& text);
long long integerFrom(const std::string& key, const std::string& text, long long least,
                      long long most);

// In one line.
std::string causeOf(const std::exception& error);

// With every digit.
std::string textOf(double value);

}  // namespace command

#endif
