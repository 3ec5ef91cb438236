// Reads a file, in whatever encoding an editor saved it.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace multirate::internal {

/// The bytes of a file. Throws an InputError if it cannot be read or exceeds `limit`.
std::string read_file(const std::filesystem::path &path, std::size_t limit);

/// Turns UTF-8, UTF-16 or Latin-1 with any line ends into UTF-8 with '\n'.
std::string decode(std::string_view bytes);

} // namespace multirate::internal
