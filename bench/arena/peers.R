# Other ways to estimate quantiles in R. Each gets the sample in units of its standard deviation.

rescaled <- function(estimate) function(x, p) sd(x) * estimate(x / sd(x), p)

# A failure or an answer that is not finite is a refusal, whatever the peer prints on the way.
strictly <- function(estimate) {
  function(x, p) {
    capture.output(found <- as.double(estimate(x, p)))
    stopifnot(all(is.finite(found)))
    found
  }
}

best_aic <- function(x, p) {
  names <- c("norm", "logis", if (min(x) > 0) c("lnorm", "gamma", "weibull"))
  fits <- lapply(names, function(name) try(fitdistrplus::fitdist(x, name), silent = TRUE))
  fits <- Filter(function(fit) !inherits(fit, "try-error"), fits)
  aic <- vapply(fits, `[[`, 0, "aic")
  if (min(x) > 0) {
    logged <- fitdistrplus::fitdist(log(x), "logis")
    if (logged$aic + 2 * sum(log(x)) < min(aic)) {
      return(exp(unlist(quantile(logged, probs = p)$quantiles)))
    }
  }
  unlist(quantile(fits[[which.min(aic)]], probs = p)$quantiles)
}

peer_estimators <- lapply(FUN = rescaled, list(
  `best AIC of six` = best_aic,
  `gamlss, SHASHo` = function(x, p) {
    fit <- gamlss::gamlssML(x, family = gamlss.dist::SHASHo())
    gamlss.dist::qSHASHo(p, fit$mu, fit$sigma, fit$nu, fit$tau)
  },
  `gld, FKML` = function(x, p) gld::qgl(p, gld::fit.fkml(x)$lambda),
  `lmom, kappa` = function(x, p) {
    moments <- lmom::samlmu(x)
    tryCatch(
      lmom::quakap(p, lmom::pelkap(moments)),
      error = function(error) lmom::quaglo(p, lmom::pelglo(moments))
    )
  },
  mclust = function(x, p) {
    logged <- min(x) > 0
    y <- if (logged) log(x) else x
    fit <- withr::with_package("mclust", mclust::densityMclust(y, 1:5, plot = FALSE))
    (if (logged) exp else identity)(mclust::quantileMclust(fit, p))
  },
  logspline = function(x, p) logspline::qlogspline(p, logspline::logspline(x)),
  `Harrell-Davis` = function(x, p) {
    n <- length(x)
    vapply(p, function(p) sum(diff(pbeta(0:n / n, (n + 1) * p, (n + 1) * (1 - p))) * sort(x)), 0)
  }
))
