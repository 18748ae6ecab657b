# Writes workspace.rda: Rscript workspace.R
counts <- matrix(c(2L, 0L, NA, 1L, 3L, 0L), 3, dimnames = list(c("p", "q", "r"), c("u", "v")))
sparse <- Matrix::Matrix(counts, sparse = TRUE)
dated <- data.frame(person = c("p", "q", "q"), club = c("u", "u", "v"), when = as.Date("2020-01-01") + 0:2)
crossed <- table(dated$person, dated$club)
text <- as.matrix(dated[1:2])
not_a_table <- function(x) x
save(counts, sparse, dated, crossed, text, not_a_table, file = "workspace.rda")
