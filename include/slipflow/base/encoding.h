#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace slipflow::internal
{
/// A file's bytes, of which it reads little more than `limit`. Throws an InputError that begins
/// with `context`.
std::string file_bytes(const std::filesystem::path &file, std::size_t limit,
                       const std::string &context);

/// UTF-8 with '\n' as its line end, from the bytes of a text file: UTF-8, UTF-16 or UTF-32, with or
/// without a byte-order mark. Nothing if they are no text.
std::optional<std::string> decoded_text(const std::string &bytes);

/// The text itself if it is UTF-8. Otherwise it is taken for Windows-1252, which includes Latin-1.
std::string as_utf8(const std::string &text);

/// With ASCII's blank and minus for their typographic kin, and without invisible characters.
std::string without_typography(const std::string &text);

/// Without blanks of any kind at the ends.
std::string trimmed(const std::string &text);

/// Without typography, trimmed, and with one blank between words.
std::string tidy_name(const std::string &name);

/// Without typography, and with Fortran's 1d-3 as 1e-3.
std::string plain_value(const std::string &value);
} // namespace slipflow::internal
