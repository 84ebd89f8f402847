#include "core/draws/limits.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/law/expectation.h"

namespace sdist {
namespace {

using Doubles = std::vector<double>;

// From 1, and from the nearer end.
std::ptrdiff_t rank_at(double tail, std::size_t count) {
  const double rank = static_cast<double>(count + 1) * std::min(tail, 1 - tail) + 1e-9;
  return std::max<std::ptrdiff_t>(static_cast<std::ptrdiff_t>(rank), 1);
}

bool is_mean(const Quantity& quantity, double value) {
  return quantity.kind == 'o' && static_cast<Property>(value) == Property::kMean;
}

// A mean costs an integral, but only the draws near a limit need an exact one. So rough means are
// replaced from the end inward, until no error like those of the last batch could bring a draw that
// is still rough past the limit.
double mean_limit(const Draws& draws, const double* means, std::size_t count, double tail) {
  constexpr std::size_t kBatch = 32;
  constexpr double kCaution = 4;
  const double sign = tail < 0.5 ? 1 : -1;
  std::vector<std::pair<double, std::size_t>> order;
  for (std::size_t i = 0; i < count; ++i) {
    order.emplace_back(std::isnan(means[i]) ? -kInf : sign * means[i], i);
  }
  const auto rank = static_cast<std::size_t>(rank_at(tail, count));
  Doubles settled;
  for (std::size_t done = 0; done < count;) {
    const std::size_t end = std::min(count, done == 0 ? rank : done + std::max(kBatch, done / 4));
    const bool first = done == 0;
    std::array<double, 2> errors{kInf, -kInf};
    std::nth_element(order.begin() + done, order.begin() + end - 1, order.end());
    const double reached = order[end - 1].first;
    for (; done < end; ++done) {
      const auto [rough, i] = order[done];
      const double mean = property(draws(i), Property::kMean);
      settled.push_back(std::isnan(mean) ? -kInf : sign * mean);
      const double error = settled.back() - rough;
      if (std::isfinite(error))
        errors = {std::min(errors[kLow], error), std::max(errors[kHigh], error)};
    }
    std::nth_element(settled.begin(), settled.begin() + rank - 1, settled.end());
    const double least = reached + errors[kLow] - kCaution * (errors[kHigh] - errors[kLow]);
    if ((!first && settled[rank - 1] < least) || settled[rank - 1] == -kInf) break;
  }
  return sign * settled[rank - 1];
}

}  // namespace

Doubles limits_of(Doubles values, std::size_t count, const Doubles& tails) {
  Doubles limits;
  const auto all = static_cast<std::ptrdiff_t>(count);
  for (auto first = values.begin(); first != values.end(); first += all) {
    const auto end = std::remove_if(first, first + all, [](double x) { return std::isnan(x); });
    for (const double tail : tails) {
      const std::ptrdiff_t rank = rank_at(tail, count) - (first + all - end);
      if (rank < 1) {
        limits.push_back(end == first ? kNaN : tail < 0.5 ? -kInf : kInf);
        continue;
      }
      const auto at = tail < 0.5 ? first + rank - 1 : end - rank;
      std::nth_element(first, at, end);
      limits.push_back(*at);
    }
  }
  return limits;
}

Doubles answer(const Draws& draws, const std::vector<Question>& questions, std::size_t count,
               const Doubles& tails) {
  std::vector<bool> rough;
  for (const auto& [quantity, in] : questions) {
    for (const double value : in) rough.push_back(!tails.empty() && is_mean(quantity, value));
  }
  Doubles values(rough.size() * count);
  Doubles row(rough.size());
  for (std::size_t draw = 0; draw < count; ++draw) {
    const Law law = draws(draw);
    std::size_t j = 0;
    for (const auto& [quantity, in] : questions) {
      if (quantity.function()) quantity.of(law, in.data(), row.data() + j, in.size());
      for (std::size_t i = 0; i < in.size() && !quantity.function(); ++i) {
        row[j + i] = rough[j + i] ? rough_mean(law) : quantity.of(law, in[i]);
      }
      j += in.size();
    }
    for (j = 0; j < row.size(); ++j) values[j * count + draw] = row[j];
  }
  if (tails.empty()) return values;
  Doubles limits;
  for (std::size_t j = 0; j < rough.size(); ++j) {
    const double* own = &values[j * count];
    if (rough[j]) {
      for (const double tail : tails) limits.push_back(mean_limit(draws, own, count, tail));
    } else {
      for (const double limit : limits_of({own, own + count}, count, tails))
        limits.push_back(limit);
    }
  }
  return limits;
}

}  // namespace sdist
