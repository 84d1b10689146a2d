#pragma once

#include "input/text/text_file.h"

/// Single records of ADCIRC's input files.
namespace shoal::adcirc {

/// One of `allowed`, if any are given.
int need_integer(TextFile &file, const char *name, std::initializer_list<int> allowed = {});
std::size_t need_count(TextFile &file, const char *name);
double need_positive(TextFile &file, const char *name);
/// The first word of a line, as far as it can stand in a .prm file.
std::string need_name(TextFile &file, const char *what);
/// The first `count` texts of a line, which may be in quotes.
std::vector<std::string> need_texts(TextFile &file, std::size_t count, const char *what);
/// Seconds since 1970, from a year, a month, a day, an hour and any minute and second.
double date_of(std::vector<double> parts, const Location &where);

} // namespace shoal::adcirc
