"""Work that is begun before it is needed gives what it would have given later."""

import threading

import pytest

from abundia.execution.job import current_job


def thread_name():
    return threading.current_thread().name


@pytest.mark.parametrize("threads", [1, 2])
def test_a_call_is_begun_early_only_on_a_spare_thread(threads):
    begun = threading.Event()
    with current_job() as job:
        job.threads = threads
        job.start_early({"name": thread_name, "signal": begun.set})
        assert begun.wait(30 if threads > 1 else 0) == (threads > 1)
        assert (job.result("name", thread_name) == thread_name()) == (threads == 1)


def test_a_call_that_still_waits_its_turn_is_made_at_once():
    released = threading.Event()
    with current_job() as job:
        job.threads = 2
        job.start_early({"slow": released.wait, "name": thread_name})
        name = job.result("name", thread_name)
        released.set()
    assert name == thread_name()


def test_threads_change_nothing_in_a_report(cli, simulated, tmp_path):
    given = ("-ids", *simulated.ids, "-fasta", simulated.fasta, "-design", simulated.design)
    pages = []
    for threads in (1, 2):
        cli("run", *given, "-out_report", tmp_path / "r.html", "-test", "-threads", threads)
        pages.append((tmp_path / "r.html").read_text("utf-8").replace(" -threads 2", ""))
    differing = [a for a, b in zip(*map(str.splitlines, pages), strict=True) if a != b]
    assert [line[:200] for line in differing] == []
