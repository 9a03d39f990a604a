package io.anyorder.service.accounts;

/** Unwinds a process that was killed. Nothing in the product catches it. */
final class Killed extends Error {
  private static final long serialVersionUID = 1;

  Killed() {
    super(null, null, false, false);
  }
}
