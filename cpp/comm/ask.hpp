#pragma once

#include <utility>
#include <vector>

#include "comm/communicator.hpp"

namespace disredu {

// Collective. Sends each question to rank owner_of(question), which calls answer(question) in the
// order of the asking ranks. Returns the answers in the order of the questions.
template <class Question, class OwnerOf, class Respond>
auto ask(Communicator& comm, const Buffer<Question>& questions, OwnerOf owner_of, Respond answer) {
  using Answer = decltype(answer(std::declval<const Question&>()));
  Buffer<int> owners(questions.size());
  std::vector<Buffer<Question>> outgoing(comm.size());
  for (std::size_t i = 0; i < questions.size(); ++i) {
    owners[i] = owner_of(questions[i]);
    outgoing[owners[i]].push_back(questions[i]);
  }
  Parcels<Answer> replies;
  for (const Parcel<Question>& parcel : comm.exchange(std::move(outgoing))) {
    Buffer<Answer> items(parcel.items.size());
    for (std::size_t i = 0; i < items.size(); ++i) items[i] = answer(parcel.items[i]);
    replies.push_back({parcel.rank, std::move(items)});
  }
  const Parcels<Answer> arrived = comm.exchange(std::move(replies));
  std::vector<const Answer*> cursors(comm.size());
  for (const Parcel<Answer>& parcel : arrived) cursors[parcel.rank] = parcel.items.data();
  Buffer<Answer> answers(questions.size());
  for (std::size_t i = 0; i < answers.size(); ++i) answers[i] = *cursors[owners[i]]++;
  return answers;
}

}  // namespace disredu
