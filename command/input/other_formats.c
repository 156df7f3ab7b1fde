/* Names the formats that are not read, with a way to convert each. */
#include <string.h>

#include "command/input/formats.h"

#define BYTES(text) text, sizeof(text) - 1
#define AS_MATRIX(array) "in Python, run scipy.io.mmwrite('a.mtx', " array ", precision=17)"
#define AS_VECTORS(array) "in Python, run numpy.savetxt('b.txt', " array ")"
#define SAVE_MATRIX "run [i, j, v] = find(A); T = [i j v]; save -ascii -double a.txt T"
#define SAVE_VECTORS "run b = full(b); save -ascii -double b.txt b"

bool input_check_not_other_binary(input_parser *parser) {
  static const struct {
    const char *start;
    size_t length;
    const char *name, *for_matrix, *for_vectors;
  } FORMATS[] = {
      {BYTES("MATLAB 7.3"), "a MATLAB file in HDF5", "in MATLAB, " SAVE_MATRIX,
       "in MATLAB, " SAVE_VECTORS},
      {BYTES("Octave-1-"), "a binary Octave file", "in Octave, " SAVE_MATRIX,
       "in Octave, " SAVE_VECTORS},
      {BYTES("MATLAB "), "a MATLAB file", AS_MATRIX("scipy.io.loadmat(FILE)['A']"),
       AS_VECTORS("scipy.io.loadmat(FILE)['b']")},
      {BYTES("\x93NUMPY"), "a NumPy binary file", AS_MATRIX("numpy.load(FILE)"),
       AS_VECTORS("numpy.load(FILE)")},
      {BYTES("\x89HDF"), "an HDF5 file", "write the matrix with scipy.io.mmwrite",
       "write the vectors with numpy.savetxt"},
      {BYTES("PK\3\4"), "a zip archive, a spreadsheet or an .npz file",
       "unpack it, or save it as CSV; or " AS_MATRIX("scipy.sparse.load_npz(FILE)"),
       "unpack it, or save it as CSV; or " AS_VECTORS("numpy.load(FILE)['b']")},
      {BYTES("BZh"), "a bzip2 file", "pipe it in through bzcat, and give - as the file", NULL},
      {BYTES("\xFD"
             "7zXZ"),
       "an xz file", "pipe it in through xzcat, and give - as the file", NULL}};
  for (size_t k = 0; k < sizeof FORMATS / sizeof *FORMATS; ++k)
    if ((size_t)parser->file->filled >= FORMATS[k].length &&
        memcmp(parser->file->buffer, FORMATS[k].start, FORMATS[k].length) == 0)
      return input_refuse(parser, "this looks like %s, which is not read; %s", FORMATS[k].name,
                          parser->expected.square || !FORMATS[k].for_vectors
                              ? FORMATS[k].for_matrix
                              : FORMATS[k].for_vectors);
  return true;
}

/* Its three-letter type, such as RSA, starts the third line. */
static bool is_harwell_boeing(const text_file *file) {
  const unsigned char *end = file->buffer + file->filled, *type = file->buffer;
  for (int line = 0; line < 2 && type; ++line) {
    type = memchr(type, '\n', (size_t)(end - type));
    if (type) ++type;
  }
  return type && end - type > 4 && type[0] && type[1] && type[2] && strchr("RCPIrcpi", type[0]) &&
         strchr("SUHZRsuhzr", type[1]) && strchr("AEae", type[2]) && type[3] == ' ' &&
         type[4] == ' ';
}

bool input_check_not_other_text(input_parser *parser) {
  const char *line = parser->file->line;
  if (strncmp(line + (line[0] == '%'), "Mat Object:", strlen("Mat Object:")) == 0)
    return input_refuse(parser,
                        "this is a matrix as PETSc prints it, which is not read; run the program "
                        "with -ksp_view_mat binary:a.bin, and give a.bin");
  if (parser->expected.square && is_harwell_boeing(parser->file))
    return input_refuse(parser,
                        "this looks like a Harwell-Boeing or Rutherford-Boeing file, which is not "
                        "read; take the collection's Matrix Market download, or convert it in R "
                        "with Matrix::writeMM(Matrix::readHB(FILE), 'a.mtx')");
  return true;
}
