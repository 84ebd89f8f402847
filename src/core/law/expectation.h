// Means of powers over a part of any law, by quadrature in the log odds.
#ifndef SDIST_CORE_LAW_EXPECTATION_H
#define SDIST_CORE_LAW_EXPECTATION_H

#include "core/law/law.h"

namespace sdist {

// The mean of (X - centre)^order where X is above `from` and at most `to`, and of 0 elsewhere. It
// must converge.
double partial_moment(const Law& law, double centre, double order, double from, double to);

// The mean of a law with a curve, with each piece at its middle and nothing rounded. It takes a
// tenth of the time, and is infinite where the mean is.
double rough_mean(const Law& law);

}  // namespace sdist

#endif
