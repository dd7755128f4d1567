package io.freshcast.protocol;

/**
 * What a pong says of the topics that the station has announced on its connection. An agent removes
 * the values that it holds beyond those, as far as this allows.
 */
public enum Inventory {
  /** More may be announced. */
  OPEN,
  /** They are all that this store has for the user. Others may yet be published again. */
  OF_THIS_STORE,
  /** They are all, and the station has run long enough to have been refilled after a wipe. */
  COMPLETE,
  /** Some are the user's no longer. The agent is to make a new connection, and learn which. */
  OUTDATED
}
