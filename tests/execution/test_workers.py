"""Threads, the cache and Dask give what a plain job gives."""

import multiprocessing
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import pandas as pd
import pytest

from abundia import ExecutionOptions, ExtractionOptions, extract
from abundia.errors import InputCorruptError, OptionError, OutputError
from abundia.execution.job import current_job
from abundia.execution.store import Store
from abundia.execution.workers import map_tasks, start_workers
from abundia.formats.spectra.reading import read_spectra
from abundia.pipeline import run_tasks
from support.resources import module


@pytest.fixture(scope="module")
def expected(simulated):
    ions = extract(simulated.ids, simulated.spectra)
    assert (ions["status"] == "transferred").any()
    return ions


@pytest.fixture
def reads(monkeypatch):
    """The names of the spectra files that are read in this process."""
    names = []

    def counted(path, reduce):
        names.append(Path(path).stem)
        return read_spectra(path, reduce)

    monkeypatch.setattr(run_tasks, "read_spectra", counted)
    return names


def same(first, second):
    pd.testing.assert_frame_equal(first, second, check_exact=True)


def test_threads_and_file_order_change_nothing_in_a_script_without_a_guard(
    simulated, expected, tmp_path
):
    ids, spectra = ([str(p) for p in files[::-1]] for files in (simulated.ids, simulated.spectra))
    (tmp_path / "script.py").write_text(
        "import abundia\nprint('started')\n"
        f"ions = abundia.extract({ids}, {spectra}, execution=abundia.ExecutionOptions(threads=2))\n"
        "print(ions.to_csv(), end='')\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert done.stderr == ""
    assert done.stdout == "started\n" + expected.to_csv(lineterminator="\n")


@pytest.mark.parametrize(("room", "times"), [(1 << 32, 1), (-1, 2)])
def test_spectra_are_read_again_only_where_their_peaks_find_no_room(
    simulated, expected, reads, monkeypatch, room, times
):
    monkeypatch.setattr("abundia.pipeline.run_tasks.MAX_SCRATCH_BYTES", room)
    monkeypatch.setattr("abundia.formats.files.temporary.SPARE_BYTES", 0)
    same(extract(simulated.ids, simulated.spectra), expected)
    assert len(reads) == times * len(simulated.spectra)


def test_an_interrupted_job_resumes(simulated, expected, tmp_path, reads, monkeypatch):
    options, counted = ExtractionOptions(cache=tmp_path / "cache"), run_tasks.read_spectra

    def interrupted(path, reduce):
        if len(reads) == 2:
            raise KeyboardInterrupt
        return counted(path, reduce)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(run_tasks, "read_spectra", interrupted)
        extract(simulated.ids, simulated.spectra, extraction=options)
    same(extract(simulated.ids, simulated.spectra, extraction=options), expected)
    # Each is read to be fitted; those that the first job fitted are read again to be matched.
    names = [path.stem for path in simulated.spectra]
    assert reads == names + names[:2]
    same(extract(simulated.ids, simulated.spectra, extraction=options), expected)
    assert len(reads) == 6


def test_the_cache_is_never_stale(simulated, tmp_path, reads):
    spectra, cache = Path(shutil.copy(simulated.spectra[0], tmp_path)), tmp_path / "cache"

    def repeats_work(ids=simulated.ids[0], **options):
        reads.clear()
        extract(ids, spectra, extraction=ExtractionOptions(cache=cache, **options))
        return bool(reads)

    assert repeats_work() and not repeats_work() and not repeats_work(transfer_fdr=0.05)
    (entry,) = cache.iterdir()
    assert len(Store(cache).read(entry.stem)["ions"]) > 50
    whole = entry.read_bytes()
    for changed in (whole.replace(b'_tables": ', b'_tables": 1'), whole[:-99] + b"?" + whole[-98:]):
        entry.write_bytes(changed)
        assert repeats_work() and not repeats_work()
    entry.write_bytes(entry.read_bytes()[:-200])
    assert repeats_work() and not repeats_work()
    for option in ({"method": "milac"}, {"mz_tolerance": 5}, {"rt_window": 20}):
        assert repeats_work(**option)
    ids = tmp_path / simulated.ids[0].name
    ids.write_text(simulated.ids[0].read_text().replace('time_sec="30', 'time_sec="31'))
    assert repeats_work(ids)
    before = spectra.stat()
    spectra.write_bytes(spectra.read_bytes().replace(b'value="1.5"', b'value="1.6"'))
    os.utime(spectra, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert spectra.stat().st_size == before.st_size and repeats_work()


def test_a_cache_that_cannot_be_made_is_refused(simulated):
    with pytest.raises(OutputError, match="cache folder"):
        extract(
            simulated.ids, simulated.spectra, extraction=ExtractionOptions(cache=simulated.fasta)
        )


def test_a_dead_worker_is_one_error_that_names_its_file():
    def task(path, **_):
        if path.stem == "b":
            os._exit(139)
        return {}

    files = {name: Path(f"{name}.mzML") for name in "abc"}
    with (
        pytest.raises(InputCorruptError, match=r"^b\.mzML: the process .* crashed"),
        start_workers(ExtractionOptions(), 2) as workers,
    ):
        list(workers.each(task, files, lambda run: {}))


def test_a_workers_own_error_reaches_the_user(simulated, tmp_path):
    damaged = tmp_path / simulated.spectra[0].name
    damaged.write_bytes(simulated.spectra[0].read_bytes().replace(b"<binary>", b"<binary>!", 1))
    with pytest.raises(InputCorruptError, match=f"{damaged.name}: the spectrum at line"):
        extract(
            simulated.ids, [damaged, *simulated.spectra[1:]], execution=ExecutionOptions(threads=2)
        )


def test_a_dask_cluster_that_loses_a_worker_gives_the_local_result(simulated, expected):
    module("distributed", "the cluster extra")
    import psutil
    from distributed import LocalCluster

    killed, finished = [], threading.Event()

    def kill_a_busy_worker(cluster):
        while not (killed or finished.wait(0.01)):
            for worker in list(cluster.scheduler.workers.values()):
                if worker.processing and not killed:
                    time.sleep(0.2)
                    psutil.Process(worker.pid).kill()
                    killed.append(worker.pid)

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        killer = threading.Thread(target=kill_a_busy_worker, args=(cluster,))
        killer.start()
        try:
            options = ExtractionOptions(scheduler=cluster.scheduler_address)
            ions = extract(simulated.ids, simulated.spectra, extraction=options)
        finally:
            finished.set()
            killer.join()
    assert len(killed) == 1
    same(ions, expected)


def test_an_address_that_is_none_is_refused(simulated):
    module("distributed", "the cluster extra")
    with pytest.raises(OptionError, match="no Dask scheduler answers"):
        extract(simulated.ids, simulated.spectra, extraction=ExtractionOptions(scheduler="no://"))


def test_tasks_are_mapped_in_order_over_the_jobs_workers():
    def task(number):
        return number, os.getpid()

    with current_job() as job:
        job.threads = 2
        numbers, processes = zip(*map_tasks(task, iter(range(9))), strict=True)
        assert list(map_tasks(task, [7])) == [(7, os.getpid())]
    assert numbers == tuple(range(9))
    assert len(set(processes) - {os.getpid()}) == 2


def test_a_failure_does_not_wait_for_busy_workers(recwarn):
    def task(seconds):
        time.sleep(seconds)
        raise OptionError("refused")

    with pytest.raises(OptionError), current_job() as job:
        job.threads = 2
        list(map_tasks(task, [0, 1e6, 1e6, 1e6]))
    assert not multiprocessing.active_children() and not recwarn


def test_a_tuned_process_that_used_pyopenms_ends_without_a_word():
    script = (
        "from abundia.execution.memory import tune_allocation; tune_allocation();"
        "from abundia.data.modifications import mass_of; mass_of('Sulfo')"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
