# Installs the package and runs its two main jobs: the parameters of an
# outbreak, and R(t) from a CSV file. It prints each fit and writes its plot.

source("tools/setup.R")
install_sirpars()
library(sirpars)

#' Print a fit, and save its plot
#' @param title String.
#' @param fit A fit.
#' @param image String: the path of a PNG file.
show_fit <- function(title, fit, image) {
  writeLines(c("", title, strrep("-", nchar(title))))
  print(fit)
  plot <- ggplot2::autoplot(fit)
  ggplot2::ggsave(image, plot, width = 7, height = 5, dpi = 110)
  writeLines(c("", paste0("The plot is in ", image, ".")))
}

# The number in bed each day, of the school's 763 boys.
fit <- fit_sir(paper_data("school"), type = "prevalence", fixed = c(N = 763))
show_fit("Influenza in a boarding school, 1978", fit, "sirpars-outbreak.png")

file <- system.file("extdata", "korea-omicron.csv", package = "sirpars")
# vignette("sirpars") gives the sources of the two distributions.
fit <- fit_rt(
  read_cases(file),
  generation_time = c(mean = 3, sd = 1.5), delay = c(mean = 5, sd = 2.5)
)
show_fit("R(t) in South Korea's Omicron wave", fit, "sirpars-example.png")
