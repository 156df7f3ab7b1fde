#include "tpetra/inspection.hpp"

#include <Tpetra_RowMatrixTransposer.hpp>
#include <algorithm>
#include <cmath>
#include <sstream>
#include <vector>

namespace pcgrr {
namespace shim {
namespace {

// Calls visit(global row, diagonal, sum of magnitudes, entries) for each local row.
template <class Visit>
void forEachRow(const CrsMatrix& matrix, const Visit& visit) {
  const auto local = matrix.getLocalMatrixHost();
  const Map &rows = *matrix.getRowMap(), &columns = *matrix.getColMap();
  const auto count = static_cast<LocalOrdinal>(localSize(rows));
  for (LocalOrdinal row = 0; row < count; ++row) {
    const GlobalOrdinal global = rows.getGlobalElement(row);
    const LocalOrdinal onDiagonal = columns.getLocalElement(global);
    const size_t begin = local.graph.row_map(row), end = local.graph.row_map(row + 1);
    double diagonal = 0, magnitudes = 0;
    for (size_t k = begin; k < end; ++k) {
      magnitudes += std::abs(local.values(k));
      if (local.graph.entries(k) == onDiagonal) diagonal += local.values(k);
    }
    visit(global, diagonal, magnitudes, end - begin);
  }
}

struct Entry {
  GlobalOrdinal column;
  double value, mirror;
};

void appendRow(const CrsMatrix& matrix, GlobalOrdinal row, double Entry::*field,
               std::vector<Entry>& entries) {
  const LocalOrdinal localRow = matrix.getRowMap()->getLocalElement(row);
  if (localRow < 0) return;
  CrsMatrix::local_inds_host_view_type columns;
  CrsMatrix::values_host_view_type values;
  matrix.getLocalRowView(localRow, columns, values);
  const Map& columnMap = *matrix.getColMap();
  for (size_t k = 0; k < columns.extent(0); ++k) {
    entries.push_back({columnMap.getGlobalElement(columns(k)), 0, 0});
    entries.back().*field = values(k);
  }
}

void compareRow(GlobalOrdinal row, std::vector<Entry>& entries) {
  double largest = 0;
  for (const Entry& entry : entries) largest = std::max(largest, std::abs(entry.value));
  std::sort(entries.begin(), entries.end(),
            [](const Entry& a, const Entry& b) { return a.column < b.column; });
  for (auto next = entries.begin(); next != entries.end();) {
    Entry sum{next->column, 0, 0};
    for (; next != entries.end() && next->column == sum.column; ++next) {
      sum.value += next->value;
      sum.mirror += next->mirror;
    }
    if (!(std::abs(sum.value - sum.mirror) > PCGRR_SYMMETRY_TOLERANCE * largest)) continue;
    std::ostringstream text;
    text.precision(15);
    text << "the matrix is not symmetric: entry (" << row << ", " << sum.column << ") is "
         << sum.value << ", but (" << sum.column << ", " << row << ") is " << sum.mirror;
    throw Failure(PCGRR_ERROR_MATRIX, text.str());
  }
}

}  // namespace

Maxima localFacts(const CrsMatrix& matrix) {
  Maxima facts{};
  forEachRow(matrix,
             [&](GlobalOrdinal /*row*/, double diagonal, double magnitudes, size_t entries) {
               facts[kInfinityNorm] = std::max(facts[kInfinityNorm], magnitudes);
               facts[kLongestRow] = std::max(facts[kLongestRow], static_cast<double>(entries));
               if (diagonal < 0) facts[kHasNegativeDiagonal] = 1;
             });
  return facts;
}

void requireDiagonal(const CrsMatrix& matrix) {
  together(rawComm(*matrix.getRowMap()), [&] {
    forEachRow(
        matrix, [](GlobalOrdinal row, double diagonal, double /*magnitudes*/, size_t /*entries*/) {
          if (diagonal == 0)
            throw Failure(PCGRR_ERROR_MATRIX,
                          "row " + std::to_string(row) + " has a zero or missing diagonal entry");
        });
  });
}

void requireSymmetry(const CrsMatrix& matrix) {
  const Map& rows = *matrix.getRowMap();
  require(matrix.getCrsGraph()->getExporter().is_null(),
          "the symmetry check needs a matrix whose row map is its range map");
  const RCP<const CrsMatrix> transpose =
      Tpetra::RowMatrixTransposer<double>(Teuchos::rcpFromRef(matrix)).createTranspose();
  together(rawComm(rows), [&] {
    std::vector<Entry> entries;
    for (size_t local = 0; local < localSize(rows); ++local) {
      const GlobalOrdinal row = rows.getGlobalElement(static_cast<LocalOrdinal>(local));
      entries.clear();
      appendRow(matrix, row, &Entry::value, entries);
      appendRow(*transpose, row, &Entry::mirror, entries);
      compareRow(row, entries);
    }
  });
}

}  // namespace shim
}  // namespace pcgrr
