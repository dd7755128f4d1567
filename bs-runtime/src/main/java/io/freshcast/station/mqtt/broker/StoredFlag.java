package io.freshcast.station.mqtt.broker;

import io.freshcast.station.store.Saved;
import io.freshcast.station.store.Store;

/** A yes or no that the store keeps for the next run. */
final class StoredFlag {
  private final String key;
  private final Store store;
  private boolean isSet;

  StoredFlag(String key, Store store, Saved saved) {
    this.key = key;
    this.store = store;
    isSet = saved.notes().containsKey(key);
  }

  boolean isSet() {
    return isSet;
  }

  void set(boolean value) {
    if (value != isSet) {
      isSet = value;
      store.note(key, value ? 1L : null);
    }
  }
}
