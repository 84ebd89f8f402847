#include "core/law/counts.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace sdist {
namespace {

// A cell is no wider than this share of the spread, or of its distance from the mean or from 0.
constexpr double kFineness = 1.0 / 32;
// The cells end where one has this share of the first.
constexpr double kNegligible = 1e-15;
constexpr std::size_t kMostCells = 2000;

// The counts from `first` on.
struct Cell {
  double first;
  double width;
  double probability;  // up to a common factor

  double middle() const { return first + (width - 1) / 2; }
};

// The probabilities of the counts. The `rate` is the mean, unless the counts are regular.
struct CountShape {
  double log_at(double k) const {
    if (regularity > 1) return regularity * (k * std::log(rate) - log_factorial(k) - rate);
    return log_rising(dispersion, 1 / dispersion, k) - log_factorial(k) + k * std::log(rate) -
           (1 / dispersion + k) * std::log1p(dispersion * rate);
  }
  // From k to the next.
  double ratio(double k) const {
    const double plain = rate / (k + 1);
    if (regularity > 1) return std::pow(plain, regularity);
    return plain * (1 + dispersion * k) / (1 + dispersion * rate);
  }

  double rate;
  double dispersion;
  double regularity;
};

// Those of the counts above 0, laid outward from the mean. `start` is the log of the common factor.
std::vector<Cell> cells_of(const CountShape& shape, double mean, double start) {
  const double spread = std::sqrt(mean * (1 + shape.dispersion * mean) / shape.regularity);
  std::vector<Cell> cells{{std::max(std::floor(mean), 1.0), 1, 1}};
  for (const Side side : kSides) {
    double largest = 1;
    for (int i = 0; cells.size() < kMostCells; ++i) {
      const Cell last = cells.back();
      const double next = side == kLow ? last.first - 1 : last.first + last.width;
      if (next < 1 || (i > 1 && last.probability < kNegligible * largest)) break;
      const double room = std::min(next, std::max(spread, std::abs(next - mean)));
      const double width = std::max(std::floor(kFineness * room), 1.0);
      Cell cell{side == kLow ? next - width + 1 : next, width, last.probability};
      if (width == 1 && last.width == 1) {
        cell.probability *= side == kLow ? 1 / shape.ratio(next) : shape.ratio(last.first);
      } else {
        // Gauss's rule of two points for a sum.
        const double apart = std::sqrt((width * width - 1) / 12);
        cell.probability = width / 2 *
                           (std::exp(shape.log_at(cell.middle() - apart) - start) +
                            std::exp(shape.log_at(cell.middle() + apart) - start));
      }
      cell.probability = std::max(cell.probability, 1e-280);
      largest = std::max(largest, cell.probability);
      cells.push_back(cell);
    }
    if (side == kLow) std::reverse(cells.begin(), cells.end());
  }
  return cells;
}

// The cells above 0, their `total`, and the weight of 0 beside them.
struct Table {
  Table(const CountShape& shape, double mean) {
    const double start = shape.log_at(std::max(std::floor(mean), 1.0));
    cells = cells_of(shape, mean, start);
    zero = std::exp(shape.log_at(0) - start);
    for (const Cell& cell : cells) total += cell.probability;
  }

  std::vector<Cell> cells;
  double zero;
  double total = 0;
};

// Newton's method finds the rate that gives regular counts their mean.
Table regular_table(double mean, double regularity) {
  CountShape shape{mean < 1 ? std::pow(mean, 1 / regularity) : mean + 0.5, 0, regularity};
  for (int step = 0;; ++step) {
    Table table(shape, mean);
    double miss = -mean * table.zero;
    double square = mean * mean * table.zero;
    for (const Cell& cell : table.cells) {
      miss += cell.probability * (cell.middle() - mean);
      square += cell.probability * (cell.middle() - mean) * (cell.middle() - mean);
    }
    const double change = miss / square;
    if (step == 30 || !(std::abs(miss) > 1e-8 * mean * (table.zero + table.total))) return table;
    shape.rate *= std::exp(-std::clamp(change, -1.0, 1.0) / regularity);
  }
}

}  // namespace

double Counts::quantile(double p) const {
  constexpr int kLongestSum = 600;
  if (p <= zeros) return 0;
  const CountShape shape{std::exp(log_mean), std::clamp(dispersion, kLeastDispersion, 1e6), 1};
  if (regularity <= 1 && shape.rate < kLongestSum / 2.0) {
    double term = std::exp(-std::log1p(shape.dispersion * shape.rate) / shape.dispersion);
    double left = (p - zeros) / (1 - zeros);
    for (int k = 0; k < kLongestSum; ++k) {
      left -= term;
      if (left <= 0) return k;
      term *= shape.ratio(k);
    }
  }
  return law().quantile(p);
}

Law Counts::law() const {
  // Beyond this mean doubles soon cannot tell counts apart, and the law only grows in proportion.
  constexpr double kMostLog = 32;
  constexpr double kLeastLog = -70;
  const double held = std::exp(std::clamp(log_mean, kLeastLog, kMostLog));
  const Table table = regularity > 1
                          ? regular_table(held, regularity)
                          : Table({held, std::clamp(dispersion, kLeastDispersion, 1e6), 1}, held);
  const std::vector<Cell>& cells = table.cells;
  const std::size_t size = cells.size() - 1;
  std::vector<double> odds(size);
  std::vector<double> place(size);
  // Each tail is summed from its own end, so that neither loses its digits.
  double sum = 0;
  for (std::size_t i = size; i-- > 0;) odds[i] = sum += cells[i + 1].probability;
  sum = 0;
  for (std::size_t i = 0; i < size; ++i) {
    sum += cells[i].probability;
    odds[i] = std::max(std::log(sum) - std::log(odds[i]), i > 0 ? odds[i - 1] + 1e-9 : -kInf);
    place[i] = std::log(cells[i + 1].first - 0.5) + std::max(log_mean - kMostLog, 0.0);
  }
  const auto flank = [&](std::size_t i) {
    return Flank{(place[i + 1] - place[i]) / (odds[i + 1] - odds[i]), 0};
  };
  const std::array<Flank, 2> flanks{flank(0), flank(size - 2)};
  const Bounds bounds{0, kInf};
  const double zero = zeros + (1 - zeros) * table.zero / (table.zero + table.total);
  return Law(kLogistic, bounds, {zero, 0},
             {{}, Curve(std::move(odds), std::move(place), flanks, bounds)}, true);
}

}  // namespace sdist
