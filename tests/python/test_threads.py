"""Exceptions, Ctrl-C and threads. A fault here would hang or crash, so most run in a process."""

import pytest
from support import STUDIES, python

import brine

START = """
import gc, itertools, os, signal, threading, traceback, weakref
from concurrent.futures import ThreadPoolExecutor
import brine
from support import STUDIES, Wear, wear_study
error = {"dist": "normal", "mean": 0, "sd": 0.2}
seen = {"kind": "measurement", "of": "log_loss", "time": "9 year", "value": 0, "error": error}
study = wear_study(seen)
# Past the time that support.python() allows, unless it is stopped.
def endless(**options):
    brine.predict(STUDIES / "predict-wall.toml", method="mc", samples=2**32, threads=1, **options)
"""


@pytest.mark.parametrize("threads", [1, 2, 16])
def test_an_exception_in_a_model_reaches_the_caller_whole(threads):
    printed = python(f"""{START}
class Mine(BaseException):
    pass

class Failing(Wear):
    def __init__(self, calls):
        self.calls, self.raised = itertools.count(calls, -1), []
    def damage(self, p, time):
        if next(self.calls) <= 0:
            self.raised.append(mine := Mine(p))
            raise mine from KeyError("the cause")
        return super().damage(p, time)

for run, method in itertools.product((brine.predict, brine.update), ("bn", "mc")):
    for calls in (0, 1, 3, 7):
        model = Failing(calls)
        try:
            given = study if run is brine.update else wear_study()
            run(given, model=model, method=method, threads={threads})
        except Mine as caught:
            assert any(caught is one for one in model.raised)
            assert isinstance(caught.__cause__, KeyError)
            assert traceback.extract_tb(caught.__traceback__)[-1].name == "damage"
            assert caught.args[0].rate.min() > 0
            print("caught")
""")
    assert printed.split() == 16 * ["caught"]


def test_ctrl_c_and_an_exception_in_a_callback_stop_the_work_and_the_next_call_works():
    printed = python(f"""{START}
def fail(task, fraction):
    if fraction > 0:
        raise ZeroDivisionError(task)

started = threading.Event()
def interrupt():
    # This thread can run only because the call has released the GIL.
    started.wait()
    os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt).start()
for progress in (lambda task, fraction: fraction > 0 and started.set(), fail):
    try:
        endless(progress=progress)
    except (KeyboardInterrupt, ZeroDivisionError) as caught:
        print(repr(caught))
print(brine.update(study, model=Wear()).limit_state)
""")
    assert printed == "KeyboardInterrupt()\nZeroDivisionError('Sampling')\nperforation\n"


def test_calls_from_many_threads_give_one_answer_and_let_go_of_the_model():
    printed = python(f"""{START}
model = Wear()
alive = weakref.ref(model)
with ThreadPoolExecutor(4) as pool:
    run = lambda threads: brine.update(study, model=model, threads=threads)
    results = list(pool.map(run, [1, 2, 3, 16] * 2))
del model
gc.collect()
print(len({{str(result.to_dict()) for result in results}}), alive(), len(results[0].to_html()) > 0)
""")
    assert printed == "1 None True\n"


def test_progress_is_told_from_start_to_end():
    told = []
    brine.predict(STUDIES / "predict-girder.toml", progress=lambda *state: told.append(state))
    assert (told[0], told[-1]) == (("predict", 0), ("predict", 1))


def test_a_long_call_draws_a_line_and_wipes_it(capsys, monkeypatch):
    monkeypatch.setattr("brine._progress._PATIENCE_SECONDS", 0)
    brine.predict(STUDIES / "predict-girder.toml", progress=True)
    drawn = capsys.readouterr().err
    assert drawn.startswith("\rpredict: 0 s") and drawn.endswith("   \r")
