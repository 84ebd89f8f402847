// Every statistical constant of the refinement and of the draws, each with what it buys.
// `tools/bench constants` neutralises them in turn, and docs/constants.md has the figures. It
// rewrites these lines to do so, which is why they all have one form.
#ifndef SDIST_CORE_REFINEMENT_CONSTANTS_H
#define SDIST_CORE_REFINEMENT_CONSTANTS_H

namespace sdist {

// The knots.

// Cells are this wide in normal scores for 100 values, and narrow with the fifth root of their
// number. Wider ones cover the tails of far modes less often.
inline constexpr double kSpacing = 0.2;
// Keeps the limits of a small sample short.
inline constexpr double kMostSpacing = 0.25;
// A hidden side has knots until this share is expected beyond them. A tail that had to carry more
// would make the limits of a life test vast.
inline constexpr double kHiddenShare = 0.1;
// An outlier gets one wide cell, from this far in the log odds past the usual extreme. Many empty
// cells would widen the limits in a heavy tail.
inline constexpr double kOutlying = 3;
// A cell is split where the count on one side is off by this many standard errors, which resolves
// narrow modes.
inline constexpr double kUneven = 4;
// So is one in a tail that holds this many times as much as lies beyond it, which resolves the
// outer flanks of far modes.
inline constexpr double kCrowded = 3;
// Splitting a cell with fewer observations only widens the limits of a small sample.
inline constexpr double kLeastSplitCount = 6;
// No cell is expected to hold fewer observations than this, since one of none cannot be tilted.
inline constexpr double kLeastExpected = 0.03;
// Sampling weights are averaged over this range of normal scores. One average for the whole sample
// would make limits far too wide where the weights are small.
inline constexpr double kDispersionRange = 0.35;
// This many average rows join them, so that a few light rows in a tail do not narrow its limits.
inline constexpr double kAverageRows = 0.3;

// The tilt.

// The prior on its standard deviation is lognormal about this. One about a small value follows ties
// and heaps less closely.
inline constexpr double kUsualAmplitude = 1.5;
// The log odds against the rough process, which lower the error among tied values.
inline constexpr double kSmoothOdds = 2;
// Data often end more abruptly than they fall, so each outer cell has this variance of its own.
inline constexpr double kOuterVariance = 1;
// The log Bayes factor from which a tilt is used. The smallest tilts have one near 0 whatever the
// data, so without this most samples from the family itself would be refined.
inline constexpr double kLeastEvidence = 0.05;
// It is also used if the family's mean is this many standard errors from the sample's, which in a
// small sample keeps the mean finite; but not if the data show a tail of more than the given index,
// which the refinement would cut short.
inline constexpr double kMeanErrors = 1;
inline constexpr double kMeanlessIndex = 0.8;

// The tails of the estimate.

// The spacings that set the length of a tail run to about this times the cube root of the size.
// With fewer, heavy tails are covered less often.
inline constexpr double kRanks = 1.8;
// The family counts for as much as this many of them, which steadies a small sample.
inline constexpr double kFamilyWeight = 3;
// A tail has no greater index than this, except as far as the sample outweighs the second number.
// Without either, a few outliers give a mean that is far too large.
inline constexpr double kUsualIndex = 0.5;
inline constexpr double kIndexWeight = 250;
// A family that spans far modes knows nothing of their tails, which are then at least as long as
// the spacings alone suggest. Half of that holds at this log Bayes factor of a tilt, so that a
// small sample with one mode is left alone.
inline constexpr double kDoubt = 3;

// The draws. All but the last few buy coverage with width.

// The wide prior is a rough process of variance 1, with terms in the normal score and in its square
// of these standard deviations, which stand for location and scale.
inline constexpr double kLinear = 1;
inline constexpr double kQuadratic = 0.4;
// A cell in which under half an observation is expected also varies by itself, with this variance.
inline constexpr double kSparseVariance = 4;
// On average one observation lies beyond an extreme value. The wide prior draws counts towards the
// estimate's, so it is given a little more.
inline constexpr double kCountBeyond = 1.3;
// All deviations are widened by this factor, and further in a small sample, whose variance is
// doubled at the given size.
inline constexpr double kWidening = 1.05;
inline constexpr double kSmallSample = 4;
// A sample that happens to end early makes any fitted tail too short. Under the wide prior a tail
// is longer by up to this share.
inline constexpr double kLengthening = 0.9;
// The standard deviations of the log scale of a tail and of its index.
inline constexpr double kScaleError = 0.74;
inline constexpr double kIndexError = 0.3;
// A drawn tail has a mean unless the data show a heavier one, but it may come this close to none.
inline constexpr double kMostIndex = 0.95;
// Where the data are blind, places err by this much for each normal score of the stretch. It is
// what covers the mean of a life test with many units and few failures.
inline constexpr double kDrift = 0.12;
// The covariance from clusters is joined by that of independent rows, as if from this many more.
// It steadies the limits of a short series, whose few blocks show that covariance poorly.
inline constexpr double kPriorClusters = 5;
// The rest keep limits short. A quarter of the draws are centred on the estimate, half on the mode
// under the wide prior, and a quarter this far from the first to the second.
inline constexpr double kMiddlePull = 0.5;
// Half of the lengthening is reached at this size.
inline constexpr double kLengtheningSize = 30;
// The index of a tail falls by this much with each standard deviation of its scale.
inline constexpr double kIndexByScale = -0.08;
// More values show a tail better, so its errors fall slowly from this size on.
inline constexpr double kErrorSize = 150;

}  // namespace sdist

#endif
