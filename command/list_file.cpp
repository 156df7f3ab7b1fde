#include "command/list_file.hpp"

#include <Teuchos_StringInputSource.hpp>
#include <Teuchos_XMLParameterListReader.hpp>
#include <Teuchos_YamlParameterListCoreHelpers.hpp>
#include <algorithm>
#include <cerrno>
#include <climits>
#include <cmath>
#include <cstring>
#include <fstream>
#include <map>
#include <sstream>

namespace command {
namespace {

constexpr const char* kBlanks = " \t\r\n";

std::string contentsOf(const char* path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error(std::string("cannot be opened: ") + std::strerror(errno));
  std::ostringstream text;
  text << file.rdbuf();
  const std::string byteOrderMark = "\xEF\xBB\xBF", all = text.str();
  return all.substr(all.rfind(byteOrderMark, 0) == 0 ? byteOrderMark.size() : 0);
}

[[noreturn]] void refuse(const std::string& key, const std::string& text, const std::string& why) {
  throw std::invalid_argument('"' + key + "\" is '" + text + "', which " + why);
}

bool endsAt(const char* end) { return end[std::strspn(end, kBlanks)] == '\0'; }

// In the form that Teuchos reads whole. Values of other types stay as they are.
std::string spelledPlainly(const std::string& key, const std::string& type,
                           const std::string& text) {
  static const std::map<std::string, std::pair<long long, long long>> integers = {
      {"short", {SHRT_MIN, SHRT_MAX}},       {"unsigned short", {0, USHRT_MAX}},
      {"int", {INT_MIN, INT_MAX}},           {"unsigned int", {0, UINT_MAX}},
      {"long", {LONG_MIN, LONG_MAX}},        {"unsigned long", {0, LLONG_MAX}},
      {"long long", {LLONG_MIN, LLONG_MAX}}, {"unsigned long long", {0, LLONG_MAX}},
      {"long int", {LONG_MIN, LONG_MAX}},    {"long long int", {LLONG_MIN, LLONG_MAX}}};
  if (type == "double" || type == "float") return textOf(realFrom(key, text));
  const auto range = integers.find(type);
  if (range == integers.end()) return text;
  return std::to_string(integerFrom(key, text, range->second.first, range->second.second));
}

// A copy of an XMLObject is a handle to the same element.
void respellNumbers(const Teuchos::XMLObject& root) {
  for (std::vector<Teuchos::XMLObject> open = {root}; !open.empty();) {
    Teuchos::XMLObject element = open.back();
    open.pop_back();
    for (int k = 0; k < element.numChildren(); ++k) open.push_back(element.getChild(k));
    if (element.getTag() == "Parameter" && element.hasAttribute("name") &&
        element.hasAttribute("type") && element.hasAttribute("value"))
      element.addAttribute(
          "value", spelledPlainly(element.getAttribute("name"), element.getAttribute("type"),
                                  element.getAttribute("value")));
  }
}

// Teuchos' parser takes only ASCII and line feeds. No key or value of ours has other characters.
Teuchos::ParameterList fromYaml(const std::string& text) {
  std::string plain;
  for (size_t k = 0; k < text.size(); ++k)
    if (text.compare(k, 2, "\r\n") != 0)
      plain += text[k] == '\r'                                   ? '\n'
               : static_cast<unsigned char>(text[k]) > SCHAR_MAX ? '_'
                                                                 : text[k];
  try {
    return *Teuchos::getParametersFromYamlString(plain + '\n');
  } catch (const std::exception& error) {
    // For keys that have no name above them, Teuchos gives no cause.
    const std::string cause = causeOf(error);
    throw std::runtime_error("it is not XML, and Teuchos cannot read it as YAML: " +
                             (cause == "Error!"
                                  ? "indent all keys under one name, such as a first line 'Solver:'"
                                  : cause));
  }
}

}  // namespace

// Teuchos puts its own source line and test, in three paragraphs, before the cause.
std::string causeOf(const std::exception& error) {
  std::string text = error.what();
  const size_t test = text.find("Throw test that evaluated to true");
  if (test != std::string::npos) text.erase(0, text.find("\n\n", test));
  std::istringstream words(text);
  std::string word, line;
  while (words >> word) line += (line.empty() ? "" : " ") + word;
  return line;
}

std::string textOf(double value) {
  std::ostringstream text;
  text.precision(17);
  text << value;
  return text.str();
}

double realFrom(const std::string& key, const std::string& text) {
  std::string plain = text;
  std::replace_if(
      plain.begin(), plain.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');
  char* end = nullptr;
  const double value = std::strtod(plain.c_str(), &end);
  if (text.find(',') != std::string::npos)
    refuse(key, text, "has a comma; write a decimal point, and no marks between thousands");
  if (end == plain.c_str() || !endsAt(end) || !std::isfinite(value) ||
      text.find_first_of("xX") != std::string::npos)
    refuse(key, text, "is not a finite number");
  return value;
}

long long integerFrom(const std::string& key, const std::string& text, long long least,
                      long long most) {
  char* end = nullptr;
  errno = 0;
  long long value = std::strtoll(text.c_str(), &end, 10);
  bool fits = errno == 0;
  if (end == text.c_str() || !endsAt(end)) {
    const double real = realFrom(key, text);
    fits = real == std::floor(real) && std::abs(real) < 0x1p63;
    value = fits ? static_cast<long long>(real) : 0;
  }
  if (!fits || value < least || value > most)
    refuse(key, text,
           "is not a whole number from " + std::to_string(least) + " to " + std::to_string(most));
  return value;
}

Teuchos::ParameterList readList(const char* path) {
  std::string text = contentsOf(path);
  const size_t start = text.find_first_not_of(kBlanks);
  if (start == std::string::npos) throw std::runtime_error("the file is empty");
  if (text.find('\0') != std::string::npos)
    throw std::runtime_error("it is binary or in UTF-16; save it as UTF-8");
  if (text[start] != '<') return fromYaml(text);
  const Teuchos::XMLObject root = Teuchos::StringInputSource(text).getObject();
  respellNumbers(root);
  return Teuchos::XMLParameterListReader().toParameterList(root);
}

}  // namespace command
