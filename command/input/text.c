#include "command/input/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "command/input/tar.h"

enum {
  END = -1,
  NO_BREAK_SPACE = 0xA0,
  END_OF_DOS_FILE = 0x1A,
  EN_DASH = 0x2013,
  MINUS = 0x2212,
  NARROW_SPACE = 0x202F
};

static bool fill(text_file *file, unsigned size) {
  file->at = 0;
  if (file->left >= 0 && file->left < size) size = (unsigned)file->left;
  file->filled = file->error || size == 0 ? 0 : gzread(file->stream, file->buffer, size);
  if (file->stream_code == Z_OK) (void)gzerror(file->stream, &file->stream_code);
  if (file->filled > 0 && file->left >= 0) file->left -= file->filled;
  if (file->filled > 0) return true;
  file->filled = 0;
  const int code = file->stream_code;
  if (!file->error && code == Z_OK && file->left > 0) file->error = "the archive ends early";
  if (file->error || code == Z_OK) return false;
  file->error = code == Z_ERRNO       ? strerror(errno)
                : code == Z_BUF_ERROR ? "the gzip stream is damaged: it ends early"
                                      : "the gzip stream is damaged";
  return false;
}

static bool refill(text_file *file) { return fill(file, TEXT_BUFFER_SIZE); }

static inline int next_byte(text_file *file) {
  return file->at < file->filled || refill(file) ? file->buffer[file->at++] : END;
}

/* Outside comments only ASCII, blanks and the minus have a meaning. */
static inline int next_character(text_file *file) {
  const int first = next_byte(file);
  if (file->encoding == TEXT_BYTES || first == END) return first;
  const int second = next_byte(file);
  if (second == END) return END;
  const int unit = file->encoding == TEXT_UTF16_LITTLE ? second << 8 | first : first << 8 | second;
  if (unit == MINUS || unit == EN_DASH) return '-';
  if (unit == NARROW_SPACE) return ' ';
  return unit < 0x80 || unit == NO_BREAK_SPACE ? unit : '?';
}

/* Leaves the stream in the matrix, with its first bytes in the buffer. */
static void enter_archive(text_file *file) {
  for (tar_member member; file->filled == TAR_BLOCK && tar_read_header(file->buffer, &member);
       fill(file, TAR_BLOCK)) {
    file->left =
        member.is_matrix ? member.size : (member.size + TAR_BLOCK - 1) / TAR_BLOCK * TAR_BLOCK;
    if (member.is_matrix) {
      refill(file);
      return;
    }
    while (refill(file)) continue;
    file->left = -1;
  }
  if (!file->error)
    file->error = "the archive holds no NAME/NAME.mtx; unpack it, and give the file";
  file->filled = 0;
}

static void detect_encoding(text_file *file) {
  if (file->filled < 3) return;
  const unsigned char *start = file->buffer;
  if (memcmp(start, "\xEF\xBB\xBF", 3) == 0) {
    file->at = 3;
  } else if (memcmp(start, "\xFF\xFE", 2) == 0 || memcmp(start, "\xFE\xFF", 2) == 0) {
    file->encoding = start[0] == 0xFF ? TEXT_UTF16_LITTLE : TEXT_UTF16_BIG;
    file->at = 2;
  } else if ((start[0] == 0) != (start[1] == 0)) {
    file->encoding = start[1] == 0 ? TEXT_UTF16_LITTLE : TEXT_UTF16_BIG;
  }
}

text_file *text_open(int descriptor) {
  text_file *file = calloc(1, sizeof *file);
  if (file) file->stream = gzdopen(descriptor, "rb");
  if (!file || !file->stream) {
    close(descriptor);
    free(file);
    return NULL;
  }
  (void)gzbuffer(file->stream, 2 * TEXT_BUFFER_SIZE);
  file->left = -1;
  if (fill(file, TAR_BLOCK) && file->filled == TAR_BLOCK &&
      tar_read_header(file->buffer, &(tar_member){0}))
    enter_archive(file);
  detect_encoding(file);
  return file;
}

void text_close(text_file *file) {
  if (file) (void)gzclose(file->stream);
  free(file);
}

/* If the byte completes the UTF-8 of a character that has a meaning, takes the rest off the line.
 */
static int decode_last(const char *line, int *length, int byte) {
  static const struct {
    const char *start;
    int last, meaning;
  } KNOWN[] = {{"\xC2", NO_BREAK_SPACE, ' '},
               {"\xE2\x80", 0xAF, ' '},
               {"\xE2\x88", 0x92, '-'},
               {"\xE2\x80", 0x93, '-'}};
  for (size_t k = 0; k < sizeof KNOWN / sizeof *KNOWN; ++k) {
    const int size = (int)strlen(KNOWN[k].start);
    if (byte != KNOWN[k].last || *length < size ||
        memcmp(line + *length - size, KNOWN[k].start, (size_t)size) != 0)
      continue;
    *length -= size;
    return KNOWN[k].meaning;
  }
  return byte;
}

bool text_next_line(text_file *file) {
  int c = next_character(file);
  if (c == '\n' && file->after_return) c = next_character(file);
  if (c == END) return false;
  int length = 0;
  file->line_was_cut = false;
  for (; c != END && c != '\n' && c != '\r'; c = next_character(file)) {
    if (c >= 0x80) c = decode_last(file->line, &length, c);
    const bool blank = c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == NO_BREAK_SPACE ||
                       c == END_OF_DOS_FILE;
    if (blank && (length == 0 || file->line[length - 1] == ' ')) continue;
    if (length == TEXT_LINE_LIMIT) {
      file->line_was_cut = true;
      if (file->line[0] != '%') break; /* it will be refused, and may have no end */
    } else {
      file->line[length++] = (char)(blank ? ' ' : c == 0 ? '?' : c);
    }
  }
  if (length > 0 && file->line[length - 1] == ' ') --length;
  file->line[length] = '\0';
  file->after_return = c == '\r';
  ++file->line_number;
  return !file->error;
}

size_t text_read_bytes(text_file *file, unsigned char *bytes, size_t size) {
  size_t count = 0;
  file->is_binary = true;
  for (int byte; count < size && (byte = next_byte(file)) != END;)
    bytes[count++] = (unsigned char)byte;
  return count;
}

void text_drain(text_file *file) {
  file->left = -1;
  while (!gzdirect(file->stream) && refill(file)) continue;
}
