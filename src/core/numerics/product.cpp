#include "core/numerics/product.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "core/numerics/four.h"

namespace sdist {
namespace {

using Eigen::Index;
using simd::Four;

// A tile of the result stays in twelve registers, and a panel of `left` in the first cache.
constexpr Index kTileRows = 12;
constexpr Index kTileColumns = 4;
constexpr Index kDepth = 256;

// Some rows of `left`, without the columns in which they are all 0.
struct Panel {
  void pack(const Strided& left, Index row, Index from, Index stride, const double* weights) {
    const Index height = std::min(kTileRows, left.rows - row);
    size = 0;
    for (Index k = from; k < std::min(from + kDepth, left.cols); ++k) {
      const double* source = left.data + row * left.down + k * left.across;
      const double weight = weights == nullptr ? 1 : weights[k];
      double* slice = &values[size * kTileRows];
      bool used = false;
      for (Index i = 0; i < height; ++i) {
        slice[i] = weight * source[i * left.down];
        used |= slice[i] != 0;
      }
      for (Index i = height; i < kTileRows; ++i) slice[i] = 0;
      offsets[size] = k * stride;
      size += used ? 1 : 0;
    }
  }

  alignas(32) std::array<double, kDepth * kTileRows> values;
  std::array<Index, kDepth> offsets;  // of the matching rows of `right`
  Index size = 0;
};

struct TileColumn {
  void add(const Four& a, const Four& b, const Four& c, double factor) {
    top += a * factor;
    middle += b * factor;
    bottom += c * factor;
  }

  Four top{};
  Four middle{};
  Four bottom{};
};

using Tile = std::array<double, kTileRows * kTileColumns>;

void multiply(const Panel& panel, const std::array<const double*, kTileColumns>& columns,
              Tile& tile) {
  TileColumn first;
  TileColumn second;
  TileColumn third;
  TileColumn fourth;
  for (Index k = 0; k < panel.size; ++k) {
    const double* slice = &panel.values[k * kTileRows];
    const Four a{slice[0], slice[1], slice[2], slice[3]};
    const Four b{slice[4], slice[5], slice[6], slice[7]};
    const Four c{slice[8], slice[9], slice[10], slice[11]};
    const Index offset = panel.offsets[k];
    first.add(a, b, c, columns[0][offset]);
    second.add(a, b, c, columns[1][offset]);
    third.add(a, b, c, columns[2][offset]);
    fourth.add(a, b, c, columns[3][offset]);
  }
  const std::array<TileColumn, kTileColumns> all{first, second, third, fourth};
  std::memcpy(tile.data(), all.data(), sizeof tile);
}

void add_panel(const Panel& panel, const Strided& right, Index row, Index end, double factor,
               Eigen::Ref<Eigen::MatrixXd>& sum) {
  const Index height = std::min(kTileRows, sum.rows() - row);
  for (Index column = 0; column < end; column += kTileColumns) {
    std::array<const double*, kTileColumns> columns{};
    for (Index j = 0; j < kTileColumns; ++j) {
      columns[j] = right.data + std::min(column + j, end - 1) * right.across;
    }
    Tile tile;
    multiply(panel, columns, tile);
    for (Index j = 0; j < std::min(kTileColumns, end - column); ++j) {
      double* target = &sum(row, column + j);
      for (Index i = 0; i < height; ++i) target[i] += factor * tile[j * kTileRows + i];
    }
  }
}

}  // namespace

void add_product(Eigen::Ref<Eigen::MatrixXd> sum, const Strided& left, const Strided& right,
                 const ProductOptions& options) {
  simd::vectorised([&] {
    Panel panel;
    for (Index from = 0; from < left.cols; from += kDepth) {
      for (Index row = 0; row < left.rows; row += kTileRows) {
        panel.pack(left, row, from, right.down, options.weights);
        const Index end = options.lower ? std::min(right.cols, row + kTileRows) : right.cols;
        if (panel.size > 0) add_panel(panel, right, row, end, options.factor, sum);
      }
    }
  });
}

Eigen::MatrixXd product(const Strided& left, const Strided& right) {
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(left.rows, right.cols);
  add_product(result, left, right);
  return result;
}

void mirror(Eigen::MatrixXd& matrix) {
  constexpr Index kStrip = 32;  // so that the rows that are read stay in the cache
  for (Index from = 0; from < matrix.rows(); from += kStrip) {
    for (Index j = from + 1; j < matrix.cols(); ++j) {
      for (Index i = from; i < std::min(from + kStrip, j); ++i) matrix(i, j) = matrix(j, i);
    }
  }
}

}  // namespace sdist
