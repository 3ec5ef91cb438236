// Random damage to a file's bytes.
#pragma once

#include <random>
#include <string>

namespace support {

inline std::string mutate(std::string bytes, std::mt19937 &random) {
  for (unsigned n = 1 + random() % 3; n > 0 && !bytes.empty(); --n) {
    const std::size_t at = random() % bytes.size();
    const std::size_t length = random() % 12;
    switch (random() % 4) {
    case 0:
      bytes[at] = static_cast<char>(random());
      break;
    case 1:
      bytes.erase(at, length);
      break;
    case 2:
      bytes.insert(at, bytes.substr(random() % bytes.size(), length));
      break;
    default:
      bytes.insert(at, length, '9');
    }
  }
  return bytes;
}

} // namespace support
