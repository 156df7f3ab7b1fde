#include "command/input/tar.h"

#include <stdio.h>
#include <string.h>

/* Places and lengths in a POSIX header. */
enum {
  NAME_LENGTH = 100,
  SIZE = 124,
  SIZE_LENGTH = 12,
  TYPE = 156,
  MAGIC = 257,
  PREFIX = 345,
  PREFIX_LENGTH = 155
};

/* In octal, or from 8 GiB on in binary. */
static int64_t size_of(const unsigned char *field) {
  int64_t size = 0;
  for (int k = 0; k < SIZE_LENGTH; ++k) {
    if (field[0] == 0x80 && k > 5) size = size * 256 + field[k];
    if (field[0] != 0x80 && field[k] >= '0' && field[k] <= '7') size = size * 8 + field[k] - '0';
  }
  return size;
}

static bool names_matrix(char *path) {
  const size_t length = strlen(path);
  if (length <= 4 || strcmp(path + length - 4, ".mtx") != 0) return false;
  path[length - 4] = '\0';
  char *slash = strrchr(path, '/');
  const char *name = slash ? slash + 1 : path;
  if (slash) *slash = '\0';
  const char *folder = !slash ? "" : strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
  const bool is_lone = strspn(folder, ".") == strlen(folder);
  const char *suffix = strrchr(name, '_');
  const bool is_companion =
      name[0] == '.' ||
      (suffix && (!strcmp(suffix, "_b") || !strcmp(suffix, "_x") || !strcmp(suffix, "_coord")));
  return is_lone ? !is_companion : strcmp(folder, name) == 0;
}

bool tar_read_header(const unsigned char block[TAR_BLOCK], tar_member *member) {
  if (memcmp(block + MAGIC, "ustar", 5) != 0 || !memchr(block, 0, MAGIC)) return false;
  char path[PREFIX_LENGTH + NAME_LENGTH + 2];
  const bool has_prefix = block[MAGIC + 5] == '\0';
  (void)snprintf(path, sizeof path, "%.*s/%.*s", has_prefix ? PREFIX_LENGTH : 0,
                 (const char *)block + PREFIX, NAME_LENGTH, (const char *)block);
  *member = (tar_member){size_of(block + SIZE),
                         (block[TYPE] == '0' || block[TYPE] == '\0') && names_matrix(path)};
  return true;
}
