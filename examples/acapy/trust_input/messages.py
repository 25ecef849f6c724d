"""The two messages, and the queries that await a response."""

from marshmallow import EXCLUDE, fields

from .aries import AgentMessage, AgentMessageSchema, BaseHandler

PROTOCOL = "https://didcomm.org/trust-input/1.0"

# A future for each open query, by connection id and thread id.
WAITING = {}


class Query(AgentMessage):
    class Meta:
        message_type = "trust-input/1.0/query"
        schema_class = "QuerySchema"

    def __init__(self, *, query=None, **kwargs):
        super().__init__(**kwargs)
        self.query = query


class QuerySchema(AgentMessageSchema):
    class Meta:
        model_class = Query
        unknown = EXCLUDE

    query = fields.Dict(required=True)


class Response(AgentMessage):
    class Meta:
        handler_class = f"{__name__}.ResponseHandler"
        message_type = "trust-input/1.0/response"
        schema_class = "ResponseSchema"

    def __init__(self, *, response=None, **kwargs):
        super().__init__(**kwargs)
        self.response = response


class ResponseSchema(AgentMessageSchema):
    class Meta:
        model_class = Response
        unknown = EXCLUDE

    response = fields.List(fields.Dict(), required=True)


class ResponseHandler(BaseHandler):
    async def handle(self, context, responder):
        """Takes a response only from the connection and thread that was asked."""
        connection = context.connection_record
        key = (connection and connection.connection_id, context.message._thread_id)
        waiting = WAITING.get(key)
        if waiting and not waiting.done():
            waiting.set_result(context.message.response)
