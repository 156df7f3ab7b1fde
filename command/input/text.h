/* Lines of text from a file as people save it: plain, gzip or in a tar archive, UTF-8, a code page
   or UTF-16, with any line ending. */
#ifndef PCGRR_TEXT_H
#define PCGRR_TEXT_H

#include <stdbool.h>
#include <stdint.h>
#include <zlib.h>

enum { TEXT_LINE_LIMIT = 8192, TEXT_BUFFER_SIZE = 1 << 16 };

typedef enum text_encoding { TEXT_BYTES, TEXT_UTF16_LITTLE, TEXT_UTF16_BIG } text_encoding;

typedef struct text_file {
  gzFile stream;
  int stream_code; /* zlib's first complaint, which some releases forget at the next read */
  text_encoding encoding;
  const char *error;   /* why the stream ended early, or NULL */
  int64_t line_number; /* of `line` */
  bool line_was_cut;   /* it was longer than the limit */
  bool after_return;
  bool is_binary; /* it is read as bytes, and so has no lines */
  int64_t left;   /* the bytes of an archive's member that are still to be read, or -1 */
  char line[TEXT_LINE_LIMIT + 1]; /* without its indentation or its ending */
  int at, filled;
  unsigned char buffer[TEXT_BUFFER_SIZE];
} text_file;

/* Takes over the descriptor. NULL if memory ran out. */
text_file *text_open(int descriptor);
void text_close(text_file *file);

/* False at the end of the file, or of what could be read. */
bool text_next_line(text_file *file);

/* Gives the count of bytes read, which is less than `size` at the end of the file. */
size_t text_read_bytes(text_file *file, unsigned char *bytes, size_t size);

/* Reads to the end, to see whether the stream itself is damaged. */
void text_drain(text_file *file);

#endif
