package io.freshcast.emulator.support;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Tag;

/**
 * Marks a test that takes seconds, so that it runs only in the Maven profile {@code system}. Keep a
 * short test of the same kind beside it, for {@code mvn verify}.
 */
@Tag("long")
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
public @interface LongRun {}
