#include "command/parameters.h"

#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <sstream>

#include "command/input/reader.h"
#include "pcgrr/parameters.hpp"

namespace {

std::string contentsOf(const char* path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error(std::string("cannot be opened: ") + std::strerror(errno));
  std::ostringstream text;
  text << file.rdbuf();
  const std::string byteOrderMark = "\xEF\xBB\xBF", all = text.str();
  return all.substr(all.rfind(byteOrderMark, 0) == 0 ? byteOrderMark.size() : 0);
}

// Teuchos puts its own source line and test, in three paragraphs, before the cause.
std::string causeOf(std::string text) {
  const size_t test = text.find("Throw test that evaluated to true");
  if (test != std::string::npos) text.erase(0, text.find("\n\n", test));
  std::istringstream words(text);
  std::string word, line;
  while (words >> word) line += (line.empty() ? "" : " ") + word;
  return line;
}

void blame(const char* path, const std::exception& error, char* message) {
  std::snprintf(message, INPUT_MESSAGE_SIZE, "%.4096s: %.400s", path,
                causeOf(error.what()).c_str());
}

}  // namespace

bool read_parameter_file(const char* path, pcgrr_options* options, char* message) {
  try {
    pcgrr::applyParameters(*Teuchos::getParametersFromXmlString(contentsOf(path)), *options);
    return true;
  } catch (const std::exception& error) {
    blame(path, error, message);
    return false;
  }
}

char* read_list_text(const char* path, char* message) {
  try {
    const std::string text = contentsOf(path);
    Teuchos::getParametersFromXmlString(text);
    char* copy = strdup(text.c_str());
    if (copy == nullptr) throw std::bad_alloc();
    return copy;
  } catch (const std::exception& error) {
    blame(path, error, message);
    return nullptr;
  }
}
