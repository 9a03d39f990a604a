package io.anyorder.system;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;

/**
 * Marks the tests of features that 0.1.0 lacks. The rule names that release's commit, so the tests
 * run against every other release, whichever version it prints.
 */
@Retention(RetentionPolicy.RUNTIME)
@DisabledIfSystemProperty(
    named = "anyorder.release",
    matches = SinceSecondRelease.FIRST,
    disabledReason = "0.1.0 lacks the feature")
@interface SinceSecondRelease {
  String FIRST = ".*/ae9e9df83cb3f1bfa00939b68154cdb7bdc926a6";
}
