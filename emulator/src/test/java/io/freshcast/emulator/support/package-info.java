/** Helpers of the emulator's tests. The module system-tests gets them too, in a jar. */
package io.freshcast.emulator.support;
