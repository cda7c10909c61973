#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "base/buffer.hpp"

namespace disredu {

// Items for, or from, one rank.
template <class T>
struct Parcel {
  int rank;
  Buffer<T> items;
};

template <class T>
using Parcels = std::vector<Parcel<T>>;

// The same for bytes that someone else keeps.
struct RawParcel {
  int rank;
  const void* data;
  std::size_t bytes;
};

template <class T>
Buffer<T> join(Parcels<T> parcels) {
  if (parcels.size() == 1) return std::move(parcels[0].items);
  std::size_t count = 0;
  for (const Parcel<T>& parcel : parcels) count += parcel.items.size();
  Buffer<T> all;
  all.reserve(count);
  for (Parcel<T>& parcel : parcels) {
    all.insert(all.end(), parcel.items.begin(), parcel.items.end());
    release(parcel.items);
  }
  return all;
}

using Words = Buffer<std::uint32_t>;

}  // namespace disredu
