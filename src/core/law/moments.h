// Moments of a distribution, in the user's units.
#ifndef SDIST_CORE_LAW_MOMENTS_H
#define SDIST_CORE_LAW_MOMENTS_H

#include "core/law/law.h"

namespace sdist {

// E X^order, or E (X - E X)^order. A moment that diverges is infinite, with its sign. One that has
// no meaning is NaN: an odd one that diverges on both sides, a central one without a mean, or a
// fractional or negative power of a variable that can be negative.
double moment(const Law& law, double order, bool central);

// The mean of the quantiles above p, or for p under one half of those below it.
double shortfall(const Law& law, double p);

// The mean of the lesser of the variable and `limit`.
double restricted_mean(const Law& law, double limit);

}  // namespace sdist

#endif
