/**
 * Internal: what all three programs need to name their build, and to get round a gap in the JDK or
 * a fault in Paho.
 */
@NullMarked
package io.freshcast.platform;

import org.jspecify.annotations.NullMarked;
