package io.freshcast.station.store;

import org.jspecify.annotations.Nullable;

/**
 * The latest under one key. {@link Contents} says what each table holds.
 *
 * @param value null if the key is removed
 */
record Row(Table table, String key, byte @Nullable [] value) {
  /** The store knows a table by its place here. */
  enum Table {
    IDENTITY,
    VALUES,
    SUCCESS_RATES,
    UPDATE_RATES,
    FILTERS,
    NOTES
  }
}
