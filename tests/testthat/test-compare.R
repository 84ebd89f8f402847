test_that("the table agrees with fitdistrplus on its own fits", {
  skip_if_not_installed("fitdistrplus")
  peer <- fitdistrplus::fitdist(rain, "weibull")
  table <- as.data.frame(sdist_compare(fitsdist(rain, "mle"), peer))
  want <- fitdistrplus::gofstat(peer)
  expect_identical(rownames(table), c("S (mle)", "weibull (mle)"))
  expect_each(
    unlist(table[2, c("ks", "cvm", "ad", "AIC", "BIC")]),
    unlist(want[c("ks", "cvm", "ad", "aic", "bic")]), ignore_attr = TRUE
  )
  salinity <- package_data("salinity", "fitdistrplus")
  censored <- fitdistrplus::fitdistcens(salinity, "lnorm")
  expect_each(sdist_compare(list(fitsdist(salinity), censored))$table$logLik[2], censored$loglik)
})

test_that("each method wins by its own distance", {
  found <- sdist_compare(lapply(setNames(nm = c(paper_distances, "ad")), fitsdist, x = rain))
  expect_identical(unname(apply(found$table[rownames(found$table)], 2, which.min)), 1:5)
  expect_match(printed(found), "Fits to")
})

test_that("only fits of one sample are compared", {
  expect_error(sdist_compare(fitsdist(rain), fitsdist(rivers)), "other data")
  expect_error(sdist_compare(fitsdist(rain), 3), "Fit 2 is not")
  expect_error(sdist_compare(), "at least one")
})

test_that("a fit that kept only part of its data is refused", {
  skip_if_not_installed("fitdistrplus")
  partial <- fitdistrplus::fitdist(rivers, "lnorm", keepdata = FALSE, keepdata.nb = 20)
  expect_error(sdist_compare(partial), "keepdata = TRUE")
})

test_that("named rivals are fitted, and a comparison has quantiles and a tidy table", {
  for (package in c("fitdistrplus", "generics", "survival")) skip_if_not_installed(package)
  fit <- fitsdist(rivers, "auto")
  rivals <- sdist_compare(fit, c("gamma", "weibull"), lognormal = "lnorm")
  spread <- sqrt(mean((log(rivers) - mean(log(rivers)))^2))
  table <- quantile(rivals, p = 0.9)
  expect_each(table["lognormal", ], qlnorm(0.9, mean(log(rivers)), spread), 1e-5)
  expect_identical(table[1, ], qsdist(0.9, fit))
  expect_identical(generics::tidy(rivals)$family, c("generalised S", "gamma", "weibull", "lnorm"))
  peer <- survival::survreg(lung_times() ~ 1)
  expect_each(sdist_compare(fitsdist(lung_times()), "weibull")$table$logLik[2], c(logLik(peer)))
  expect_length(sdist_compare(fitsdist(hist(Nile, plot = FALSE)), "norm")$fits, 2)
  expect_error(sdist_compare(fit, "nothing"), "dnothing\\(\\) was not found")
  expect_error(sdist_compare(fitsdist(rain - 30), "lnorm"), "could not fit \"lnorm\"")
})

test_that("the log-logistic is that of survreg(), for exact and for censored data", {
  skip_if_not_installed("fitdistrplus")
  skip_if_not_installed("survival")
  for (x in list(survival::Surv(rivers), lung_times())) {
    want <- survival::survreg(x ~ 1, dist = "loglogistic")
    both <- sdist_compare(fitsdist(x, "mle"), "llogis")
    rival <- both$fits[[2]]
    expect_each(rival$estimate, c(shape = 1 / want$scale, scale = exp(coef(want)[[1]])), 1e-4)
    expect_each(c(both$table$logLik[2], rival$loglik), rep(want$loglik[1], 2), 1e-7)
    upper <- predict(want, type = "quantile", p = 0.9)[[1]]
    expect_each(quantile(both, 0.9)[[2]], upper, 1e-4)
  }
  expect_shows(plot(both), "llogis (mle)")
  expect_error(sdist_compare(fitsdist(precip - 20), "loglogistic"), "must be positive")
})
