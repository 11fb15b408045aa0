#pragma once

#include <clocale>
#include <locale>
#include <string>

namespace slipflow::internal
{
/// While this lives, numbers are read and written with a point, whatever locale a user's program
/// has set.
class ClassicLocale
{
public:
  ClassicLocale()
      : of_c(std::setlocale(LC_ALL, nullptr)),
        of_streams(std::locale::global(std::locale::classic()))
  {
  }
  ClassicLocale(const ClassicLocale &) = delete;
  ClassicLocale &operator=(const ClassicLocale &) = delete;

  ~ClassicLocale()
  {
    std::locale::global(of_streams);
    std::setlocale(LC_ALL, of_c.c_str());
  }

private:
  std::string of_c;
  std::locale of_streams;
};
} // namespace slipflow::internal
