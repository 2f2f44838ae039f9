"""Putting one trial in another's place: asking first, and keeping the way back."""

from pages.state.workspace import Workspace, use, workspace


def propose(new: Workspace) -> None:
    """Open it at once, unless that would replace unsaved work."""
    work = workspace()
    work.proposed, work.refused = new, None
    if work.is_opening or not work.is_unsaved:
        accept()


def accept() -> None:
    work = workspace()
    new, work.proposed = work.proposed, None
    if new is None:
        return
    new.replaces = work.replaces or work
    if not new.upload.problem:
        new.finish_opening()
    use(new)


def decline() -> None:
    workspace().proposed, workspace().is_closing = None, False


def open_sample(key: str | None) -> None:
    if key:
        propose(Workspace(key))


def go_back() -> None:
    """To the trial behind a file's questions, or else to the one that this one replaced."""
    work = workspace()
    if work.replaces:
        use(work.replaces)
    elif earlier := work.previous:
        work.previous = None
        earlier.put_by(work)
        use(earlier)


def ask_to_close() -> None:
    workspace().is_closing = True
