# Sourced by the other scripts. Everything that they make goes under .build.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
library=$PWD/.build/${SDIST_LIBRARY:-library}
mkdir -p "$library"
export R_LIBS=$library${R_LIBS:+:$R_LIBS}
export MAKEFLAGS=${MAKEFLAGS:--j$(getconf _NPROCESSORS_ONLN)}

# Installs the R packages of the given DESCRIPTION fields, and the given programs, if missing.
need() { Rscript tools/dependencies.R "$@"; }

# Builds a tarball, with any further arguments for R CMD build, and prints its path.
build_tarball() {
  rm -rf .build/sdist_*.tar.gz .build/source
  # R copies even what .Rbuildignore names, and .build can hold a whole installation of R.
  mkdir .build/source
  tar -c --exclude=./.build --exclude=./.git . | tar -x -C .build/source
  (cd .build && R CMD build "$@" source >&2)
  ls "$PWD"/.build/sdist_*.tar.gz
}

# Installs the checkout into the library, unless that is up to date. Arguments go to R CMD INSTALL.
install_package() {
  local stamp=$library/sdist/DESCRIPTION
  if [ ! -f "$stamp" ] || [ -n "$(find DESCRIPTION NAMESPACE R inst man src -newer "$stamp")" ]; then
    echo "Compiling sdist"
    local tarball
    tarball=$(build_tarball --no-build-vignettes)
    R CMD INSTALL --library="$library" "$@" "$tarball" > .build/install.log 2>&1 ||
      { cat .build/install.log; exit 1; }
  fi
}

# The include flags of R and of the linked packages, whose own warnings are not ours to fix.
include_flags() {
  Rscript -e 'linked <- file.path(find.package(c("Rcpp", "RcppEigen", "RcppParallel")), "include")' \
    -e 'cat("-std=c++17 -Isrc -DEIGEN_DONT_PARALLELIZE", paste("-isystem", c(R.home("include"), linked)))'
}
