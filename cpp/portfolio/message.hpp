#pragma once

#include <cstring>
#include <type_traits>

#include "base/buffer.hpp"

namespace disredu {

// Plain values and lists of them, which are read in the order in which they were written.
class Message {
 public:
  Message() = default;
  explicit Message(Buffer<std::uint8_t> received) : bytes(std::move(received)) {}

  template <class T>
  void put(const T& value) {
    append(&value, 1);
  }
  template <class List>
  void put_list(const List& list) {
    put(list.size());
    append(list.data(), list.size());
  }

  template <class T>
  T get() {
    T value;
    extract(&value, 1);
    return value;
  }
  template <class List>
  List get_list() {
    List list(get<std::size_t>());
    extract(list.data(), list.size());
    return list;
  }

  Buffer<std::uint8_t> bytes;

 private:
  template <class T>
  void append(const T* values, std::size_t count) {
    static_assert(std::is_trivially_copyable_v<T>);
    const auto* first = reinterpret_cast<const std::uint8_t*>(values);
    bytes.insert(bytes.end(), first, first + (count * sizeof(T)));
  }
  template <class T>
  void extract(T* values, std::size_t count) {
    if (count > 0) std::memcpy(values, &bytes[read_], count * sizeof(T));
    read_ += count * sizeof(T);
  }

  std::size_t read_ = 0;
};

}  // namespace disredu
