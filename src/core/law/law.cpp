#include "core/law/law.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace sdist {

double Law::argument(Function function, Tail tail, double value) const {
  if (function != Function::kQuantile) return std::isnan(value) ? value : bounds_.inward(value);
  if (inner_share() == 1 || !tail.holds(value)) return value;
  if (tail.log && near_atom(tail) == 0) return std::min(value - std::log(inner_share()), 0.0);
  const double p = tail.log ? std::exp(value) : value;
  const double inner = std::clamp((p - near_atom(tail)) / inner_share(), 0.0, 1.0);
  return tail.log ? std::log(inner) : inner;
}

double Law::answer(Function function, Tail tail, double value, double argument,
                   double result) const {
  if (std::isnan(result)) return result;
  if (function == Function::kQuantile) {
    if (inner_share() == 1) return bounds_.outward(result);
    const double p = tail.log ? std::exp(value) : value;
    if (atoms_[0] > 0 && (tail.lower ? p <= atoms_[0] : p >= 1 - atoms_[0])) return bounds_.lower;
    if (atoms_[1] > 0 && (tail.lower ? p > 1 - atoms_[1] : p < atoms_[1])) return bounds_.upper;
    return bounds_.outward(result);
  }
  if (function == Function::kDensity) {
    const double atom = value == bounds_.lower ? atoms_[0] : value == bounds_.upper ? atoms_[1] : 0;
    if (std::isinf(argument)) return tail.log ? std::log(atom) : atom;
    const double log_density = result + bounds_.log_slope(argument) + std::log(inner_share());
    return tail.log ? log_density : std::exp(log_density);
  }
  if (inner_share() == 1 || value < bounds_.lower || value >= bounds_.upper) return result;
  if (!tail.log) return near_atom(tail) + inner_share() * result;
  if (near_atom(tail) == 0) return result + std::log(inner_share());
  return std::log(near_atom(tail) + inner_share() * std::exp(result));
}

double Law::operator()(Function function, Tail tail, double value) const {
  if (!bounds_.any()) return evaluate(inner_, function, tail, value);
  const double inside = argument(function, tail, value);
  return answer(function, tail, value, inside,
                evaluate(inner_, function, inner_tail(function, tail), inside));
}

void TabulatedLaw::operator()(const double* in, double* out, std::size_t size) {
  if (!law_.bounds().any()) return table_(in, out, size);
  std::array<double, 256> inside{};
  for (std::size_t first = 0; first < size; first += inside.size()) {
    const std::size_t count = std::min(inside.size(), size - first);
    for (std::size_t i = 0; i < count; ++i)
      inside[i] = law_.argument(function_, tail_, in[first + i]);
    table_(inside.data(), out + first, count);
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
