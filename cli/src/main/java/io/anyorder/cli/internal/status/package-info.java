/**
 * The status page: what each command shows, the history behind its charts, and its HTTP answers.
 */
@NullMarked
package io.anyorder.cli.internal.status;

import org.jspecify.annotations.NullMarked;
