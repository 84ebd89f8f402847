// A distribution in the user's units: the family on the inner scale of its bounds, and a point mass
// on each bound.
#ifndef SDIST_CORE_LAW_LAW_H
#define SDIST_CORE_LAW_LAW_H

#include <cstddef>

#include "core/data/bounds.h"
#include "core/family/tabulated.h"

namespace sdist {

class Law {
 public:
  explicit Law(const Parameters& parameters, const Bounds& bounds = {}, const Atoms& atoms = {})
      : inner_(parameters), bounds_(bounds), atoms_(atoms) {}

  // On a point mass the density is that mass, so that log densities add up to the likelihood.
  double operator()(Function function, Tail tail, double value) const;

  double probability(double x) const { return (*this)(Function::kProbability, {}, x); }
  double quantile(double p) const { return (*this)(Function::kQuantile, {}, p); }

  const Distribution& inner() const { return inner_; }
  const Bounds& bounds() const { return bounds_; }
  const Atoms& atoms() const { return atoms_; }
  double inner_share() const { return 1 - atoms_[0] - atoms_[1]; }

  // The three steps of an evaluation: the argument for the inner distribution, how that is asked,
  // and the answer from its result.
  double argument(Function function, Tail tail, double value) const;
  Tail inner_tail(Function function, Tail tail) const {
    return {tail.lower, tail.log || (function == Function::kDensity && bounds_.any())};
  }
  double answer(Function function, Tail tail, double value, double argument, double result) const;

 private:
  double near_atom(Tail tail) const { return atoms_[tail.lower ? 0 : 1]; }

  Distribution inner_;
  Bounds bounds_;
  Atoms atoms_;
};

// One function of a law over long vectors. Each thread needs its own object.
class TabulatedLaw {
 public:
  TabulatedLaw(const Law& law, Function function, Tail tail, std::size_t total)
      : law_(law),
        function_(function),
        tail_(tail),
        table_(law.inner(), function, law.inner_tail(function, tail), total) {}

  void operator()(const double* in, double* out, std::size_t size);

 private:
  Law law_;
  Function function_;
  Tail tail_;
  Tabulated table_;
};

// By whichever route is faster for this length. The arrays must not overlap.
void evaluate_all(const Law& law, Function function, Tail tail, const double* in, double* out,
                  std::size_t size);

}  // namespace sdist

#endif
