// The functions that fits minimise. Each fills in a local model, or returns false if it cannot.
#ifndef SDIST_CORE_OBJECTIVES_OBJECTIVE_H
#define SDIST_CORE_OBJECTIVES_OBJECTIVE_H

#include "core/coordinates/space.h"

namespace sdist {

// Only named here, so that a file which merely chooses an objective need not compile Eigen.
class Model;
template <int N>
struct Quadratic;
template <int N>
struct Envelope;

using Local = Quadratic<kCoordinates>;
using Errors = Envelope<kCoordinates>;

// Exactly one of the two functions is set.
struct Objective {
  bool (*smooth)(const Model&, Local&);
  bool (*supremum)(const Model&, Errors&);
  // Whether it is a sum of logarithms, and so infinite when an end meets the data.
  bool barrier;
  // Whether it has many minima even on good data, as distances that ignore a shift in F do.
  bool rugged;
  // A cheap, forgiving objective whose minimum lies near this one's.
  const Objective* pilot;
  // For a test statistic: its value if F met every target, which is the part that ties cause.
  double (*tie_part)(const Sample&) = nullptr;
};

extern const Objective kCramerVonMises;
extern const Objective kWatson;
extern const Objective kKolmogorovSmirnov;
extern const Objective kKuiper;
extern const Objective kAndersonDarling;
extern const Objective kLikelihood;  // the negative log-likelihood
extern const Objective kPenalised;   // the same with the prior of the space
extern const Objective kSpacings;    // the negative log product of spacings
extern const Objective kQuantileSquares;
extern const Objective kDensitySquares;  // on a sample from `bin_edges`

// The objective at given parameters, with F to about 1e-11. The support constraint need not hold.
double measure(const Sample& sample, const Objective& objective, const Parameters& parameters);

// Where a search for the least value has ended.
struct Minimum {
  Candidate candidate{};
  double value = kInf;  // infinite if the start was not feasible
  bool converged = false;
};

}  // namespace sdist

#endif
