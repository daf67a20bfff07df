import pytest
from inflected import model_of_paradigms


@pytest.fixture
def paradigms():
    return model_of_paradigms()
