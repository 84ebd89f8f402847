#include "core/refinement/locator.h"

#include <algorithm>

namespace sdist {

using Index = std::ptrdiff_t;

Locator::Locator(const std::vector<double>& knots, const Records& records, View view)
    : knots_(knots) {
  for (std::size_t i = 0; i < records.masses().size() && view == View::kAll; ++i) {
    const double at = records.masses()[i].at;
    at_.push_back(at);
    slots_.push_back(records.bounds().surround(at) ? std::clamp<Index>(boundary(at), 1, last())
                                                   : boundary(at));
  }
  const auto next = [this] { return static_cast<Index>(between.size() + points.size()); };
  for (Index i = 0; i <= last() + 1; ++i) {
    while (points.size() < slots_.size() && slots_[points.size()] == i) points.push_back(next());
    if (i <= last()) between.push_back(next());
  }
}

Range Locator::range(const Record& record) const {
  if (record.heaped) {
    const Index only = points[masses_to(record.to) - 1];
    return {only, only + 1, record.weight};
  }
  if (record.from < record.to) {
    const Index first = std::min(boundary(record.from), last());
    const Index end = std::max<Index>(boundary(record.to), 1);
    const Range all{above(record.from), place(end, record.last()), record.weight};
    if (record.censored && all.first < all.end) return all;
    if (first < end) return {between[first], between[end - 1] + 1, record.weight};
  }
  const double middle = record.from == record.to ? record.to : record.from / 2 + record.to / 2;
  const Index only = between[cell(middle)];
  return {only, only + 1, record.weight};
}

Index Locator::cell(double x) const {
  if (x < knots_.front() || x > knots_.back()) return x < knots_.front() ? 0 : last();
  return std::lower_bound(knots_.begin() + 1, knots_.end(), x) - knots_.begin();
}

Index Locator::boundary(double x) const {
  const Index i = cell(x);
  if (i == 0 || i == last()) return i == 0 ? 0 : i + 1;
  return x - knots_[i - 1] < (knots_[i] - x) * (1 - 1e-9) ? i : i + 1;
}

Index Locator::place(Index boundary, double x) const {
  const std::size_t masses = masses_to(x);
  if (masses > 0) boundary = std::max(boundary, slots_[masses - 1]);
  if (masses < slots_.size()) boundary = std::min(boundary, slots_[masses]);
  return boundary + static_cast<Index>(masses);
}

std::size_t Locator::masses_to(double x) const {
  return std::upper_bound(at_.begin(), at_.end(), x) - at_.begin();
}

}  // namespace sdist
