# One country's running totals, up to a date.
senel_country <- function(name, to = "2020-04-21") {
  countries <- paper_data("ten_countries")
  countries[countries$group == name & countries$time <= to, ]
}
