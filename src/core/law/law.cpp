#include "core/law/law.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace sdist {

Law::Law(const Parameters& parameters, const Bounds& bounds, const Atoms& atoms,
         Refinement refinement, bool whole)
    : centre_(parameters), bounds_(bounds), atoms_(atoms), whole_(whole) {
  add({bounds.lower, atoms[kLow]});
  for (const PointMass& heap : refinement.heaps) add(heap);
  add({bounds.upper, atoms[kHigh]});
  if (refinement.curve) refinement_ = std::make_shared<const Refinement>(std::move(refinement));
  settle_masses();
}

Law::Law(const Law& errors, const Warp& warp, const std::vector<PointMass>& points, bool whole)
    : centre_(errors.centre_),
      bounds_(warp.scale.bounds),
      refinement_(errors.refinement_),
      warp_(warp),
      whole_(whole) {
  for (const PointMass& point : points) {
    add(point);
    if (!bounds_.surround(point.at)) atoms_[point.at <= bounds_.lower ? kLow : kHigh] = point.mass;
  }
  settle_masses();
}

void Law::add(const PointMass& point) {
  if (!(point.mass > 0)) return;
  masses_.push_back({point, {}, {}});
  share_ -= point.mass;
}

void Law::settle_masses() {
  if (whole_) {
    whole_range_ = {atoms_[kLow] > 0 ? bounds_.lower + 1 : std::ceil(bounds_.lower),
                    atoms_[kHigh] > 0 ? bounds_.upper - 1 : std::floor(bounds_.upper)};
  }
  // What rounding errors leave of point masses that add up to 1.
  if (share_ < 1e-12) share_ = 0;
  for (const Side side : kSides) {
    double passed = 0;
    for (std::size_t i = 0; i < masses_.size(); ++i) {
      Mass& mass = masses_[side == kLow ? i : masses_.size() - 1 - i];
      const double part = inner(Function::kProbability, {side == kLow}, inward(mass.at));
      mass.masses[side] = passed;
      mass.beside[side] = passed + share_ * part;
      passed += mass.mass;
    }
  }
}

double Law::inner(Function function, Tail tail, double value) const {
  return refinement_ ? (*refinement_->curve)(function, tail, value)
                     : evaluate(centre_, function, tail, value);
}

double Law::inner_quantile(double odds) const {
  if (refinement_) return refinement_->curve->quantile(odds);
  return centre_.quantile(Level::from_odds(odds));
}

double Law::outward(double place) const {
  // Keeps the quantile at P(X <= k) from passing k by a rounding error.
  constexpr double kHalf = 0.5 + 1e-7;
  const double x = value_at(place);
  if (!whole_) return x;
  return 0 + std::max(std::min(std::ceil(x - kHalf), whole_range_[kHigh]), whole_range_[kLow]);
}

double Law::inward(double x) const {
  if (!whole_) return place_of(x);
  // As base R does, a value within rounding of a whole number is taken for it.
  const double below = std::floor(x + 1e-7);
  if (below < whole_range_[kLow]) return -kInf;
  return below >= whole_range_[kHigh] ? kInf : place_of(below + 0.5);
}

std::size_t Law::masses_before(double p, bool lower) const {
  const auto is_before = [=](const Mass& mass) {
    return lower ? mass.beside[kHigh] > 0 && p > mass.beside[kLow] + mass.mass * (1 + 1e-14)
                 : p < mass.beside[kHigh];
  };
  return std::partition_point(masses_.begin(), masses_.end(), is_before) - masses_.begin();
}

std::size_t Law::masses_up_to(double x) const {
  const auto is_before = [x](const Mass& mass) { return mass.at <= x; };
  return std::partition_point(masses_.begin(), masses_.end(), is_before) - masses_.begin();
}

double Law::masses_on(Tail tail, std::size_t count) const {
  if (count == (tail.lower ? 0 : masses_.size())) return 0;
  const Mass& nearest = masses_[tail.lower ? count - 1 : count];
  return nearest.mass + nearest.masses[tail.lower ? kLow : kHigh];
}

double Law::argument(Function function, Tail tail, double value) const {
  if (function != Function::kQuantile) return std::isnan(value) ? value : inward(value);
  if (masses_.empty() || !tail.holds(value) || share_ == 0) return value;
  const double p = tail.log ? std::exp(value) : value;
  const double near = masses_on(tail, masses_before(p, tail.lower));
  if (tail.log && near == 0) return std::min(value - std::log(share_), 0.0);
  const double inside = p == 1 ? 1 : std::clamp((p - near) / share_, 0.0, 1.0);
  return tail.log ? std::log(inside) : inside;
}

double Law::answer(Function function, Tail tail, double value, double argument,
                   double result) const {
  if (std::isnan(result)) return result;
  if (function == Function::kQuantile) {
    const double x = outward(result);
    if (masses_.empty()) return x;
    // A probability that falls on a point mass has been given a place beyond it.
    const double p = tail.log ? std::exp(value) : value;
    const std::size_t before = masses_before(p, tail.lower);
    if (share_ == 0) return masses_[std::min(before, masses_.size() - 1)].at;
    const double above = before > 0 ? std::max(x, masses_[before - 1].at) : x;
    if (before == masses_.size()) return above;
    const Mass& next = masses_[before];
    const bool on = next.beside[kLow] == 0 ||
                    (tail.lower ? p > next.beside[kLow] : p < next.beside[kHigh] + next.mass);
    return on ? next.at : std::min(above, next.at);
  }
  const std::size_t count = masses_up_to(value);
  if (function == Function::kDensity) {
    const double mass = count > 0 && masses_[count - 1].at == value ? masses_[count - 1].mass : 0;
    if (mass > 0 || std::isinf(argument)) return tail.log ? std::log(mass) : mass;
    if (!transformed()) return tail.log ? result + std::log(share_) : result * share_;
    const double log_density = result + log_slope(argument);
    return tail.log ? log_density + std::log(share_) : std::exp(log_density) * share_;
  }
  const bool outside = std::isinf(argument) && count == (argument < 0 ? 0 : masses_.size());
  if (masses_.empty() || outside) return result;
  const double near = masses_on(tail, count);
  if (!tail.log) return std::min(near + share_ * result, 1.0);
  if (near == 0) return result + std::log(share_);
  return std::min(std::log(near + share_ * std::exp(result)), 0.0);
}

// The step in whichever tail is the smaller, where no digits cancel.
double Law::whole_density(Tail tail, double x) const {
  if (std::isnan(x)) return x;
  const double whole = std::round(x);
  const std::size_t count = masses_up_to(x);
  double log_step =
      count > 0 && masses_[count - 1].at == x ? std::log(masses_[count - 1].mass) : -kInf;
  if (std::abs(x - whole) <= 1e-7) {
    // A stray value between two whole numbers keeps its own mass.
    const std::size_t before = masses_up_to(std::nextafter(whole, -kInf));
    const double from = std::max(whole - 1, before > 0 ? masses_[before - 1].at : -kInf);
    const auto log_tail = [this](bool lower, double at) {
      const double place = inward(at);
      return answer(Function::kProbability, {lower, true}, at, place,
                    inner(Function::kProbability, {lower, true}, place));
    };
    const double below = log_tail(true, whole);
    const bool lower = below < -kLog2;
    const double larger = lower ? below : log_tail(false, from);
    const double smaller = lower ? log_tail(true, from) : log_tail(false, whole);
    log_step = larger > smaller ? larger + log_complement(larger - smaller) : -kInf;
  }
  return tail.log ? log_step : std::exp(log_step);
}

double Law::operator()(Function function, Tail tail, double value) const {
  if (bare()) return evaluate(centre_, function, tail, value);
  if (whole_ && function == Function::kDensity) return whole_density(tail, value);
  const double inside = argument(function, tail, value);
  return answer(function, tail, value, inside, inner(function, inner_tail(function, tail), inside));
}

TabulatedLaw::TabulatedLaw(const Law& law, Function function, Tail tail, std::size_t total)
    : law_(law), function_(function), tail_(tail) {
  if (!law.refinement().curve) {
    table_.emplace(law.centre(), function, law.inner_tail(function, tail), total);
  }
}

void TabulatedLaw::inner(const double* in, double* out, std::size_t size) {
  if (table_) return (*table_)(in, out, size);
  (*law_.refinement().curve)(function_, law_.inner_tail(function_, tail_), in, out, size);
}

void TabulatedLaw::operator()(const double* in, double* out, std::size_t size) {
  if (law_.whole() && function_ == Function::kDensity) {
    // Long vectors of counts repeat a few values.
    std::array<std::pair<double, double>, 256> known{};
    known.fill({kNaN, 0});
    for (std::size_t i = 0; i < size; ++i) {
      const bool small = std::abs(in[i]) < 1e9;
      auto& [x, density] = known[small ? static_cast<std::size_t>(std::abs(in[i])) % 256 : 0];
      if (x != in[i]) density = law_(function_, tail_, x = in[i]);
      out[i] = density;
    }
    return;
  }
  if (!law_.transformed() && law_.masses().empty() && !law_.whole()) return inner(in, out, size);
  std::array<double, 256> inside{};
  for (std::size_t first = 0; first < size; first += inside.size()) {
    const std::size_t count = std::min(inside.size(), size - first);
    for (std::size_t i = 0; i < count; ++i)
      inside[i] = law_.argument(function_, tail_, in[first + i]);
    inner(inside.data(), out + first, count);
    for (std::size_t i = 0; i < count; ++i) {
      out[first + i] = law_.answer(function_, tail_, in[first + i], inside[i], out[first + i]);
    }
  }
}

void evaluate_all(const Law& law, Function function, Tail tail, const double* in, double* out,
                  std::size_t size) {
  if (repays_table(function, size)) return TabulatedLaw(law, function, tail, size)(in, out, size);
  for (std::size_t i = 0; i < size; ++i) out[i] = law(function, tail, in[i]);
}

}  // namespace sdist
