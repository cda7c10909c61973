#pragma once

#include <utility>
#include <vector>

#include "base/types.hpp"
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

template <class T>
struct Lists {
  Buffer<std::int64_t> offsets{0};
  Buffer<T> items;

  [[nodiscard]] Span<const T> operator[](std::size_t i) const {
    return {items.data() + offsets[i], items.data() + offsets[i + 1]};
  }
  [[nodiscard]] std::size_t size() const { return offsets.size() - 1; }
  template <class Items>
  void push(const Items& list) {
    items.insert(items.end(), list.begin(), list.end());
    end_list();
  }
  void end_list() { offsets.push_back(static_cast<std::int64_t>(items.size())); }
};

// The same, where append(question, items) adds an answer of any length to `items`.
template <class Question, class OwnerOf, class Append>
Lists<GlobalId> ask_for_lists(Communicator& comm, const Buffer<Question>& questions,
                              OwnerOf owner_of, Append append) {
  std::vector<Buffer<Question>> outgoing(comm.size());
  for (const Question& question : questions) outgoing[owner_of(question)].push_back(question);
  Parcels<GlobalId> replies;
  for (const Parcel<Question>& parcel : comm.exchange(std::move(outgoing))) {
    Buffer<GlobalId> items;
    for (const Question& question : parcel.items) {
      const std::size_t head = items.size();
      items.push_back(0);
      append(question, items);
      items[head] = static_cast<GlobalId>(items.size() - head - 1);
    }
    replies.push_back({parcel.rank, std::move(items)});
  }
  const Parcels<GlobalId> arrived = comm.exchange(std::move(replies));
  std::vector<const GlobalId*> cursors(comm.size());
  for (const Parcel<GlobalId>& parcel : arrived) cursors[parcel.rank] = parcel.items.data();
  Lists<GlobalId> answers;
  for (const Question& question : questions) {
    const GlobalId*& next = cursors[owner_of(question)];
    answers.items.insert(answers.items.end(), next + 1, next + 1 + *next);
    answers.end_list();
    next += 1 + *next;
  }
  return answers;
}

}  // namespace disredu
