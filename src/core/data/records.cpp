#include "core/data/records.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace sdist {
namespace {

// `points` are added to those that the records have.
Sample as_sample(const std::vector<Record>& records, std::vector<double> points = {}) {
  bool delayed = false;
  for (const Record& record : records) {
    for (const double x : {record.entry, record.from, record.to}) {
      if (std::isfinite(x) && (points.empty() || x != points.back())) points.push_back(x);
    }
    delayed = delayed || record.entry > -kInf;
  }
  if (!std::is_sorted(points.begin(), points.end())) std::sort(points.begin(), points.end());
  points.erase(std::unique(points.begin(), points.end()), points.end());
  Sample sample;
  sample.x = std::move(points);
  sample.weight.assign(sample.size(), 0);
  if (delayed) sample.entering = sample.weight;
  std::size_t last = 0;
  const auto place = [&](double x) {
    if (!std::isfinite(x)) return Interval::kOpen;
    if (sample.x[last] != x) {
      last = last + 1 < sample.size() && sample.x[last + 1] == x ? last + 1 : sample.index_of(x);
    }
    return static_cast<std::ptrdiff_t>(last);
  };
  for (const Record& record : records) {
    const std::ptrdiff_t left = place(record.from);
    const std::ptrdiff_t right = place(record.to);
    std::size_t kind = sample.size() + sample.intervals.size();
    if (record.from == record.to) {
      sample.weight[kind = left] += record.weight;
    } else if (kind > sample.size() && sample.intervals.back().left == left &&
               sample.intervals.back().right == right) {
      sample.intervals.back().weight += record.weight;
      --kind;
    } else {
      sample.intervals.push_back({left, right, record.weight});
    }
    if (!delayed) continue;
    const std::ptrdiff_t entry = place(record.entry);
    sample.rows.push_back({kind, entry, 1, record.weight});
    if (entry != Interval::kOpen) sample.entering[entry] += record.weight;
  }
  complete(sample);
  return sample;
}

// The same points, without their rows and with their effective weights.
Sample lightened(const Sample& sample) {
  Sample result;
  result.x = sample.x;
  result.weight = sample.weight;
  result.intervals = sample.intervals;
  result.binned = sample.binned;
  for (double& weight : result.weight) weight /= sample.design.effect;
  for (Interval& interval : result.intervals) interval.weight /= sample.design.effect;
  complete(result);
  return result;
}

}  // namespace

Records::Records(const Sample& sample, const Reading& reading)
    : sample_(sample), reading_(reading), both_ends_(holds_both_ends(sample)) {
  if (reading.whole) reading_.step = std::max(reading.step, 1.0);
  const bool on_bound = !bounds().surround(sample.x.front()) || !bounds().surround(sample.x.back());
  if (reading_.step > 0 || has_ties(sample) || (on_bound && sample.size() < 4)) {
    const std::vector<Value> values = distinct_values(sample);
    lattice_ = Lattice(values, reading_.step, reading.whole);
    meanings_ = read_values(sample, values, reading_, lattice_);
    for (std::size_t i = 0; i < values.size(); ++i) value_at_.resize(values[i].end, i);
  }
  read_limits();
  weigh_masses();
}

// Exact zeros beside non-detects can be two things. If one limit held for all rows, the zeros were
// known in another way, and a non-detect is a trace. If some value was detected below the limit of
// another row, then a zero in that row would have been a non-detect.
void Records::read_limits() {
  std::array<double, 2> seen{kInf, -kInf};
  for (std::size_t i = 0; i < sample_.size(); ++i) {
    if (sample_.weight[i] == 0) continue;
    const double x = meaning(i).x;
    if (bounds().surround(x)) {
      seen = {std::min(seen[kLow], x), x};
    } else {
      on_bound_[x <= bounds().lower ? kLow : kHigh] = true;
    }
  }
  for (const Side side : kSides) reaches_bound_[side] = !on_bound_[side] || reading_.whole;
  if (!sample_.intervals.empty()) starts_.assign(sample_.size(), false);
  for (const auto& [left, right, weight] : sample_.intervals) {
    if (left != Interval::kOpen) starts_[left] = true;
    if (weight == 0 || (left == Interval::kOpen) == (right == Interval::kOpen)) continue;
    const Side side = left == Interval::kOpen ? kLow : kHigh;
    if (direction(side) * (seen[side] - meaning(std::max(left, right)).x) > 0) {
      reaches_bound_[side] = true;
    }
  }
}

// As the law rounds, the whole number next to a point mass on a bound takes in all up to it.
double Records::cut(std::size_t point, Side side) const {
  const double edge = meaning(point).edges[side];
  for (const Side end : kSides) {
    const double room = reading_.whole && on_bound_[end] ? 0.5 : 0;
    if (direction(end) * (bounds().at(end) - edge) <= room) return bounds().at(end);
  }
  return edge;
}

Record Records::censored(const Interval& interval) const {
  const auto [left, right, weight] = interval;
  Record record{-kInf, kInf, true};
  if (left != Interval::kOpen) record.from = cut(left, both_ends_ ? kLow : kHigh);
  if (left != Interval::kOpen && both_ends_ && sample_.x[left] <= bounds().lower)
    record.from = -kInf;
  if (right != Interval::kOpen) {
    record.to = cut(right, kHigh);
    // A non-detect lies below its limit. Where the next interval starts at that limit and no row
    // lies on it, it is the edge of a bin.
    const bool from_start = left == Interval::kOpen || (left == 0 && sample_.x[0] == 0);
    const bool edge = sample_.binned || both_ends_ || (starts_[right] && !sample_.weight[right]);
    const double below = cut(right, kLow);
    const bool room = below > record.from && (below > bounds().lower || on_bound_[kLow]);
    if (from_start && !edge && room) record.to = below;
    record.strict = sample_.x[right] > bounds().lower && sample_.x[right] == record.to
                        ? from_start && !edge
                        : record.to >= bounds().upper && sample_.x[right] < bounds().upper;
  }
  // An interval inside one step keeps its own ends.
  if (!(record.from < record.to)) return {sample_.x[left], sample_.x[right], true};
  if (record.to <= bounds().lower || record.from >= bounds().upper) {
    const double bound = record.to <= bounds().lower ? bounds().lower : bounds().upper;
    return {bound, bound, false, false, true};
  }
  if (!reaches_bound_[kLow] && left == Interval::kOpen) record.from = bounds().lower;
  if (!reaches_bound_[kHigh] && right == Interval::kOpen) {
    record.to = bounds().upper;
    record.strict = true;
  }
  return record;
}

Record Records::record(std::size_t kind) const {
  if (kind >= sample_.size()) return censored(sample_.intervals[kind - sample_.size()]);
  const Meaning own = meaning(kind);
  if (!own.rounded()) return {own.x, own.x, false, false, own.heaped > 0};
  const double to = cut(kind, kHigh);
  return {cut(kind, kLow), to, false, to >= bounds().upper};
}

std::pair<std::size_t, std::size_t> Records::points_on(double x) const {
  std::size_t first = sample_.index_of(x);
  while (first > 0 && meaning(first - 1).x >= x) --first;
  std::size_t end = first;
  while (end < sample_.size() && meaning(end).x == x) ++end;
  return {first, end};
}

void Records::weigh_masses() {
  // The data as they were written, with each limit on the right side of the ties on it.
  std::vector<Record> written;
  std::vector<PointMass> shares;
  double closed = 0;
  double last = kNaN;
  sample_.each_row([&](const Row& row) {
    if (row.count == 0) return;
    const bool exact = row.kind < sample_.size();
    Record own = exact ? Record{kNaN, kNaN} : record(row.kind);
    const Meaning value = exact ? meaning(row.kind) : Meaning{own.to, {}, own.heaped ? 1.0 : 0};
    if (value.heaped > 0) shares.push_back({value.x, value.heaped});
    const bool open = own.from <= bounds().lower || own.to >= bounds().upper;
    if (value.heaped < 1 && !open && value.x != last) ++closed;
    last = value.x;
  });
  if (shares.empty()) return;
  sparse_ = reading_.refine && closed < 2;
  const auto by_place = [](const PointMass& a, const PointMass& b) { return a.at < b.at; };
  std::sort(shares.begin(), shares.end(), by_place);
  if (!sample_.plain()) {
    sample_.each_row([&](const Row& row) {
      if (row.count == 0) return;
      Record own = record(row.kind);
      if (row.kind < sample_.size()) own = {meaning(row.kind).x, meaning(row.kind).x};
      own.to = own.last();
      own.weight = row.count * row.weight;
      if (row.entry != Interval::kOpen) own.entry = meaning(row.entry).x;
      written.push_back(own);
    });
  }
  const Sample curve = written.empty() ? Sample() : as_sample(written);
  const auto up_to = [&](double x) {
    const auto after = std::upper_bound(curve.x.begin(), curve.x.end(), x) - curve.x.begin();
    return x == kInf ? 1 : after == 0 ? 0 : curve.upper[after - 1];
  };
  const auto share_on = [&](double x) {
    if (!written.empty()) return up_to(x) - up_to(std::nextafter(x, -kInf));
    const auto [first, end] = points_on(x);
    const double* weights = sample_.weight.data();
    return std::accumulate(weights + first, weights + end, 0.0) / sample_.total;
  };
  for (const auto& [at, heaped] : shares) {
    if (masses_.empty() || at > masses_.back().at) masses_.push_back({at, heaped * share_on(at)});
  }
  for (const Interval& interval : sample_.intervals) {
    const Record own = censored(interval);
    double part = 0;
    for (const auto& [at, mass] : masses_) part += at > own.from && at <= own.last() ? mass : 0;
    // Turnbull's iteration leaves a little where there should be nothing.
    const double kept = part > 0 ? 1 - part / (up_to(own.last()) - up_to(own.from)) : 1;
    kept_.push_back(kept > 1e-6 ? kept : 0);
  }
}

// A value that is alone has its own size as its gap.
double Records::gap_beside(double x) const {
  const auto [first, end] = points_on(x);
  const double gap = std::min(first > 0 ? x - meaning(first - 1).x : kInf,
                              end < sample_.size() ? meaning(end).x - x : kInf);
  return gap < kInf ? gap : std::max(std::abs(x), 1.0);
}

void Records::each(View view, const std::function<void(const Record&)>& visit) const {
  const bool spread = view == View::kOutline && sparse_;
  sample_.each_row([&](const Row& row) {
    const auto emit = [&](Record own, double share) {
      if (!(share * row.count * row.weight > 0)) return;
      if (row.entry != Interval::kOpen) own.entry = std::min(cut(row.entry, kHigh), own.from);
      own.cluster = row.cluster;
      own.weight = share * row.count * row.weight / sample_.design.effect;
      own.square = own.weight * row.weight;
      visit(own);
    };
    if (row.count == 0) return;
    const Record own = record(row.kind);
    if (own.censored) {
      const bool all = view == View::kAll || spread || kept_.empty();
      return emit(own, all ? 1 : kept_[row.kind - sample_.size()]);
    }
    const Meaning value = own.heaped ? Meaning{own.to, {}, 1} : meaning(row.kind);
    emit(own, 1 - value.heaped);
    if (view == View::kAll) emit({value.x, value.x, false, false, true}, value.heaped);
    if (!spread || value.heaped == 0) return;
    // Half of the way to the nearest other point or to a bound, on each side that has room.
    const double gap = gap_beside(value.x);
    for (const Side side : kSides) {
      const double room = std::abs(bounds().at(side) - value.x);
      const double x = value.x + direction(side) * (room > 0 ? std::min(gap, room) / 2 : -gap / 4);
      emit({x, x}, value.heaped / 2);
    }
  });
}

Sample Records::continuous() const {
  if (as_written() && sample_.entering.empty()) return lightened(sample_);
  // The support is to hold the extreme values themselves, and not only a part of their steps.
  std::vector<double> values;
  for (std::size_t i = 0; i < sample_.size() && !sparse_; ++i) {
    if (sample_.weight[i] > 0 && meaning(i).rounded()) values.push_back(meaning(i).x);
  }
  std::vector<Record> records;
  records.reserve(sample_.size() + sample_.intervals.size());
  each(View::kOutline, [&](const Record& own) { records.push_back(own); });
  // Any law within a common stretch is as likely as any other. Two values at its quarters keep the
  // family from shrinking to a point.
  for (const double part : {0.25, 0.75}) {
    const double x = sample_.ceiling + part * (sample_.floor - sample_.ceiling);
    if (overlap()) records.push_back({x, x, false, false, false, -kInf, 1, 1});
  }
  Sample result = as_sample(records, values);
  result.binned = sample_.binned;
  if (!values.empty()) {
    result.floor = std::min(result.floor, values.front());
    result.ceiling = std::max(result.ceiling, values.back());
  }
  return result;
}

double Records::nearest_edge(double x) const {
  const auto after = std::partition_point(meanings_.begin(), meanings_.end(),
                                          [x](const Meaning& m) { return m.edges[kHigh] <= x; });
  if (after == meanings_.end() || !after->rounded() || x < after->edges[kLow]) {
    return lattice_.nearest_edge(x);
  }
  return after->edges[x < after->x ? kLow : kHigh];
}

}  // namespace sdist
