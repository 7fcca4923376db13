# Installs the package, fits South Korea's Omicron wave from its CSV file,
# prints the result and writes sirpars-example.png.

source("tools/setup.R")
install_sirpars()
library(sirpars)

file <- system.file("extdata", "korea-omicron.csv", package = "sirpars")
fit <- fit_sir(read_cases(file))
print(fit)

image <- "sirpars-example.png"
ggplot2::ggsave(image, ggplot2::autoplot(fit), width = 7, height = 4, dpi = 110)
message("\nThe plot is in ", image, ".")
