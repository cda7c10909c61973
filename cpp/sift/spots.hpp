#pragma once

#include "items/index.hpp"

namespace disredu {

// Some of a rank's points or boxes, in a tree of their own.
struct Crowd {
  // The members must rise.
  Crowd(const Index& all, Buffer<LocalId> members);

  Buffer<LocalId> ids;
  Buffer<double> places;
  KdTree tree;
};

// Cliques among one rank's points or boxes. Each lies around a *spot*. A box covers the spots
// inside it, and a point those within half of its reach, so all that cover one spot conflict. A
// clique may also have *outliers*, which conflict with all members but do not cover the spot. An
// item that covers it thus fits if it conflicts with those few. Nothing here is collective.
class Spots {
 public:
  // The work is counted for `comm`.
  Spots(Communicator& comm, const Index& index);

  [[nodiscard]] std::size_t size() const { return cliques_.size(); }
  [[nodiscard]] Span<const LocalId> members(std::size_t spot) const { return cliques_[spot]; }
  // kNoVertex if it has none.
  [[nodiscard]] LocalId group(LocalId v) const { return groups_[v]; }

  // Adds cliques of the crowd whose uses add up to clearly more than 1.
  void add_overused(const Crowd& crowd, const Buffer<float>& uses, Random& random);
  // Gives the cliques from `first` on those of the crowd that fit, the highest keys first. None of
  // the crowd may be in them yet.
  void complete(std::size_t first, const Crowd& crowd, const Buffer<float>& keys);
  void keep(const Mask& is_kept);
  // Takes each spot's price off the debts of those in the crowd that cover it and fit, while they
  // have any. Debts go by position in the crowd. `payers` may be null, or gets a list for each
  // spot.
  void pay(const Crowd& crowd, const Buffer<std::int64_t>& prices, Buffer<std::int64_t>& debts,
           Lists<LocalId>* payers) const;

 private:
  class Grower;

  [[nodiscard]] const double* centre(std::size_t spot) const {
    return &centres_[spot * index_.items().shape.axes()];
  }

  Communicator& comm_;
  const Index& index_;
  Buffer<LocalId> groups_;
  // The outliers come first.
  Lists<LocalId> cliques_;
  Buffer<LocalId> outliers_;
  Buffer<double> centres_;
};

}  // namespace disredu
