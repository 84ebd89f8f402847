#include "core/law/odds.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace sdist {
namespace {

// The logarithms of the probabilities on each side.
using Sides = std::array<double, 2>;

double log_other(double log_p) { return std::log(-std::expm1(log_p)); }

Sides sides_at(const Law& law, double x) {
  // Under this probability, the lower tail is worked out by itself.
  constexpr double kSmall = 1e-3;
  const double above = law(Function::kProbability, {false, true}, x);
  return {above > -kSmall ? law(Function::kProbability, {true, true}, x) : log_other(above), above};
}

// Where the range of an observation begins, given those where it ends.
Sides sides_before(const Law& law, const Observed& observed, const Sides& end) {
  constexpr double kUnderWhole = 1e-6;
  const double x = observed.left;
  if (observed.right <= law.bounds().lower) return {-kInf, 0};
  const bool exact = x == observed.right;
  if (law.whole()) {
    return sides_at(law, exact ? std::min(x - kUnderWhole, std::nextafter(x, -kInf)) : x);
  }
  for (const Law::Mass& mass : law.masses()) {
    if (mass.at != std::min(x, law.bounds().upper) || !(exact || x >= law.bounds().upper)) continue;
    return {std::log(mass.beside[kLow]), std::log(mass.beside[kHigh] + mass.mass)};
  }
  return exact ? end : sides_at(law, x);
}

double log_between(double from, double to, double position) {
  if (from == to || position == 1) return to;
  if (position == 0) return from;
  const double larger = std::max(from, to);
  const double sum = (1 - position) * std::exp(from - larger) + position * std::exp(to - larger);
  return std::min(larger + std::log(sum), 0.0);
}

}  // namespace

double odds_within(const Law& law, const Observed& observed, double position) {
  const Sides to = sides_at(law, observed.right);
  const Sides from = sides_before(law, observed, to);
  const double above = log_between(from[kHigh], to[kHigh], position);
  if (observed.entry == -kInf) return log_between(from[kLow], to[kLow], position) - above;
  const double given = std::min(above - sides_at(law, observed.entry)[kHigh], 0.0);
  return log_other(given) - given;
}

}  // namespace sdist
