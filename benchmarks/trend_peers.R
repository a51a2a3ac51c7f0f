# Growth per day on the last of each row's daily counts, by two standard tools. Called by trend_peers.py.
suppressMessages({
  library(EpiEstim)
  library(mgcv)
})
paths <- commandArgs(trailingOnly = TRUE)
counts <- as.matrix(read.csv(paths[1]))
days <- ncol(counts)
mean_interval <- 4.7  # COVID-19's serial interval in days (Nishiura et al. 2020)
sd_interval <- 2.9

by_epiestim <- function(new, ends) {
  config <- make_config(list(t_start = ends - 6, t_end = ends, mean_si = mean_interval, std_si = sd_interval))
  r <- tail(estimate_R(as.numeric(new), method = "parametric_si", config = config)$R[["Mean(R)"]], 1)
  (r^((sd_interval / mean_interval)^2) - 1) * mean_interval / sd_interval^2
}

by_gam <- function(new) {
  table <- data.frame(new = as.numeric(new), day = seq_len(days), weekday = factor(seq_len(days) %% 7))
  fit <- gam(new ~ s(day, k = 6) + weekday, family = nb(), data = table, method = "REML")
  diff(predict(fit, data.frame(day = days - 1:0, weekday = table$weekday[days])))
}

timed <- function(name, estimate) {
  one <- function(new) tryCatch(suppressWarnings(suppressMessages(estimate(new))), error = function(error) NA)
  seconds <- system.time(rates <- apply(counts, 1, one))[["elapsed"]]
  data.frame(method = name, row = seq_along(rates) - 1, growth_rate = rates, seconds = seconds / length(rates))
}
found <- rbind(
  timed("EpiEstim", function(new) by_epiestim(new, 8:days)),  # every week's window, as by default
  timed("EpiEstim, last window only", function(new) by_epiestim(new, days)),
  timed("GAM", by_gam)
)
write.csv(found, paths[2], row.names = FALSE, na = "")
