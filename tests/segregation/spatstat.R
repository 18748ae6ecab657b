# Rscript tests/segregation/spatstat.R > tests/segregation/spatstat.json
suppressMessages(library(spatstat))
set.seed(1)
x <- round(runif(60, -3, 3), 3)
y <- round(runif(60, -3, 3), 3)
group <- factor(ifelse(x + rnorm(60) > 1, "a", "b"))
r <- sqrt(2) * seq(0, 2, length.out = 17)
k <- Kcross(ppp(x, y, c(-3, 3), c(-3, 3), marks = group), "a", "b", r = r, correction = "none")$un
listed <- function(values) paste0("[", paste(values, collapse = ", "), "]")
cat(sprintf(
  '{"spatstat": "%s",\n"x": %s,\n"y": %s,\n"group": %s,\n"r": %s,\n"k": %s}\n',
  packageVersion("spatstat"), listed(x), listed(y), listed(as.integer(group) - 1), listed(r[-1]), listed(k[-1])
))
