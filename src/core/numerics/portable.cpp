// Two lanes, which every compiler lowers to what the target has; and the choice between sets.
#include <cstdlib>
#include <string_view>

#include "core/numerics/lanes.h"
#include "core/numerics/simd.h"

namespace sdist::simd {

const Kernels kPortable{"portable", lanes::over_array<lanes::exp>, lanes::over_array<lanes::expm1>,
                        lanes::over_array<lanes::log>};

namespace {

const Kernels& choose() {
  const char* wanted = std::getenv("SDIST_SIMD");
  if (wanted != nullptr && std::string_view(wanted) == "portable") return kPortable;
#ifdef SDIST_HAS_AVX2
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return kAvx2;
#endif
  return kPortable;
}

}  // namespace

const Kernels& active() {
  static const Kernels& chosen = choose();
  return chosen;
}

}  // namespace sdist::simd
