package io.freshcast.station.mqtt.broker;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The filters that the station wants, and which of them the broker has yet to grant. */
final class WantedFilters {
  private final Connack connack;

  /** All that the broker's session may be subscribed to. */
  private final Set<String> subscribed;

  /** Even one that is still subscribed to needs a replay, as its values have been dropped. */
  private final Set<String> added = new HashSet<>();

  private Set<String> wanted = Set.of();
  private boolean changed;
  private List<String> refused = List.of();

  /** The filters that the CONNACK rules out. A broker would hang up at them. */
  private List<String> unsupported = List.of();

  WantedFilters(Connack connack, Set<String> subscribed) {
    this.connack = connack;
    this.subscribed = subscribed;
  }

  /** The filters as they are sent. The set does not change. */
  Set<String> all() {
    return wanted;
  }

  void set(Set<String> filters) {
    Set<String> before = wanted;
    unsupported = filters.stream().filter(filter -> !connack.allows(filter)).toList();
    wanted =
        filters.stream()
            .map(filter -> Subscriptions.sendable(filter, connack.version5()))
            .filter(connack::allows)
            .collect(Collectors.toCollection(TreeSet::new));
    changed = true;
    wanted.stream().filter(filter -> !before.contains(filter)).forEach(added::add);
  }

  /** Has all filters subscribed to again. */
  void renew() {
    added.addAll(wanted);
    changed = true;
  }

  boolean hasChanged() {
    return changed;
  }

  /** Returns the filters that a change has made it necessary to subscribe to. */
  List<String> takeChanges() {
    List<String> due =
        wanted.stream()
            .filter(filter -> changed && (added.contains(filter) || !subscribed.contains(filter)))
            .toList();
    changed = false;
    added.clear();
    return due;
  }

  /** A catch-up has ended, in which the broker refused these filters. */
  void onCaughtUp(List<String> newlyRefused) {
    refused =
        Stream.concat(refused.stream(), newlyRefused.stream())
            .distinct()
            .filter(filter -> wanted.contains(filter) && !subscribed.contains(filter))
            .toList();
  }

  List<String> refused() {
    return unsupported.isEmpty()
        ? refused
        : Stream.concat(unsupported.stream(), refused.stream()).toList();
  }
}
