#include "command/input/tpetra_map.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* The Map's file is read as doubles, which hold every whole number below this. */
static const double INDEX_LIMIT = 0x1p53;

typedef struct input_map_item item;

static int by_index(const void *left, const void *right) {
  const item *a = left, *b = right;
  return (a->index > b->index) - (a->index < b->index);
}

/* The file has each global index and then its owner's rank, rank after rank. Gives the fault. */
static const char *fill_map(const input_matrix *file, input_map *map) {
  static const char NO_MAP[] = "this is not a Map as Tpetra's writeMapFile() writes it";
  if (file->columns != 1 || file->rows % 2 != 0) return NO_MAP;
  map->count = file->rows / 2;
  map->items = calloc((size_t)map->count, sizeof *map->items);
  if (!map->items) return "out of memory";
  /* Until the ranks have been checked, they stand in place of the positions. */
  for (size_t k = 0; k < file->count; ++k) {
    const input_entry entry = file->entries[k];
    if (entry.value != floor(entry.value)) return NO_MAP;
    if (fabs(entry.value) >= INDEX_LIMIT) return "a global index is beyond the limit of 2^53";
    item *owner = &map->items[entry.row / 2];
    *(entry.row % 2 ? &owner->position : &owner->index) = (int64_t)entry.value;
  }
  for (int64_t k = 0, rank = 0; k < map->count; ++k) {
    if (map->items[k].position < rank) return NO_MAP;
    rank = map->items[k].position;
    map->items[k].position = k;
  }
  qsort(map->items, (size_t)map->count, sizeof *map->items, by_index);
  for (int64_t k = 1; k < map->count; ++k)
    if (map->items[k].index == map->items[k - 1].index)
      return "a global index occurs twice; write the Map of b, which is one-to-one";
  return NULL;
}

bool input_read_map(const char *path, input_map *map, char *message) {
  input_matrix file;
  *map = (input_map){0};
  if (!input_read(path, (input_expectation){0}, &file, message)) return false;
  const char *fault = fill_map(&file, map);
  input_free(&file);
  if (!fault) return true;
  input_free_map(map);
  (void)snprintf(message, INPUT_MESSAGE_SIZE, "%.4096s: %s", path, fault);
  return false;
}

void input_free_map(input_map *map) {
  free(map->items);
  *map = (input_map){0};
}

/* As the size, Trilinos 17 writes the span from the index base to the last index. */
void input_take_size_of_map(input_parser *parser) {
  const input_map *map = parser->expected.map;
  input_matrix *matrix = parser->matrix;
  if (map->count > 0 && matrix->rows == matrix->columns &&
      matrix->rows > map->items[map->count - 1].index - map->items[0].index)
    matrix->rows = matrix->columns = map->count;
}

bool input_check_map_suits(input_parser *parser, bool is_coordinate_file) {
  if (!is_coordinate_file)
    return input_refuse(parser, "--map is for a matrix that Tpetra wrote, which this is not");
  return parser->matrix->rows == parser->expected.map->count ||
         input_refuse(parser, "the matrix has %lld rows, but the Map has %lld",
                      (long long)parser->matrix->rows, (long long)parser->expected.map->count);
}

bool input_append_global(input_parser *parser, input_global_indices *global, int64_t row,
                         int64_t column, double value) {
  const size_t count = parser->matrix->count;
  if (fabs((double)row) > 2 * INDEX_LIMIT || fabs((double)column) > 2 * INDEX_LIMIT)
    return input_refuse(parser, "an index is beyond the limit of 2^53");
  int64_t(*grown)[2] = input_grow(parser, global->indices, &global->capacity, count, sizeof *grown);
  if (!grown) return false;
  global->indices = grown;
  grown[count][0] = row;
  grown[count][1] = column;
  return input_append(parser, 0, 0, value);
}

static const item *find(const input_map *map, int64_t index) {
  return bsearch(&(item){.index = index}, map->items, (size_t)map->count, sizeof(item), by_index);
}

/* Writes the positions, and gives how many entries it placed before one that the Map lacks. */
static size_t place(input_parser *parser, const input_global_indices *global, int64_t base) {
  input_matrix *matrix = parser->matrix;
  for (size_t k = 0; k < matrix->count; ++k) {
    const item *row = find(parser->expected.map, global->indices[k][0] + base),
               *column = find(parser->expected.map, global->indices[k][1] + base);
    if (!row || !column) return k;
    matrix->entries[k].row = (int32_t)row->position;
    matrix->entries[k].column = (int32_t)column->position;
  }
  return matrix->count;
}

/* The writer subtracts the Map's index base, which neither file states. It is the one that takes
   the matrix' first and last rows to the Map's, or else the least index, as Tpetra requires. */
bool input_renumber(input_parser *parser, const input_global_indices *global) {
  const input_map *map = parser->expected.map;
  const size_t count = parser->matrix->count;
  int64_t least = INT64_MAX, most = INT64_MIN;
  for (size_t k = 0; k < count; ++k) {
    if (global->indices[k][0] < least) least = global->indices[k][0];
    if (global->indices[k][0] > most) most = global->indices[k][0];
  }
  const int64_t first = map->items[0].index, last = map->items[map->count - 1].index;
  const int64_t base = count > 0 && most - least == last - first ? first - least : first;
  const size_t placed = place(parser, global, base);
  if (placed < count)
    return input_refuse(
        parser, "the entry at (%lld, %lld) is outside the Map; are both files from one run?",
        (long long)global->indices[placed][0] + 1, (long long)global->indices[placed][1] + 1);
  if (count > 0 && most - least != last - first && first != 0)
    input_warn(parser,
               "its first or last row is empty, so the Map's index base was taken to be %lld",
               (long long)first);
  return true;
}
